//! The ways in which a property's nodes can stand to each other.

use super::Excluder;
use crate::budget::Stop;
use crate::local::Layout;
use crate::meter::Meter;
use crate::protocol::syntax::{KindId, LinkTypeId, PortId, Property, Subject};
use crate::sites::{FaceId, Faces};

/// A link of three or more members that some of the nodes are on.
#[derive(Clone, Debug)]
pub(super) struct Hub {
    pub link: LinkTypeId,
    /// Each node on it, in ascending order, with its seat and its port.
    pub holders: Vec<(usize, usize, PortId)>,
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub kinds: Vec<KindId>,
    /// The face that each node has towards each other.
    pub faces: [[FaceId; Subject::MOST]; Subject::MOST],
    pub hubs: Vec<Hub>,
}

/// Returns whether to stop.
type Visit<'a> = dyn FnMut(&Pattern, &mut Meter) -> Result<bool, Stop> + 'a;

impl Pattern {
    pub fn of_strangers(kinds: Vec<KindId>) -> Self {
        Self { kinds, faces: Default::default(), hubs: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The nodes that are neighbours of this one, in ascending order, with its face towards each.
    pub fn neighbours(&self, subject: usize) -> impl Iterator<Item = (usize, FaceId)> + Clone {
        self.faces[subject].into_iter().enumerate().filter(|&(_, face)| face != FaceId::STRANGER)
    }

    /// Visits each pattern that the network's faces allow and the property speaks of.
    pub fn each(
        excluder: &Excluder<'_>,
        property: &Property,
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Stop> {
        let count = property.subjects.len();
        let pairs: Vec<_> = (0..count).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        Self::of_strangers(property.kinds())
            .extend(excluder, property.sharing, &pairs, meter, visit)
            .map(drop)
    }

    fn extend(
        &mut self,
        excluder: &Excluder<'_>,
        sharing: Option<LinkTypeId>,
        pairs: &[(usize, usize)],
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<bool, Stop> {
        let (faces, layout) = (&excluder.fixpoint.sites.faces, excluder.fixpoint.layout());
        let Some((&(a, b), rest)) = pairs.split_first() else {
            return if self.find_hubs(faces, layout) && self.shares(layout, sharing) {
                visit(self, meter)
            } else {
                Ok(false)
            };
        };
        // Neighbours come first, as a bad case among them is the cheapest to confirm.
        let choices =
            faces.iter().skip(1).filter(|(_, face)| face.kinds == (self.kinds[a], self.kinds[b]));
        let choices: Vec<_> = choices
            .map(|(id, _)| id)
            .chain(sharing.is_none().then_some(FaceId::STRANGER))
            .collect();
        for face in choices {
            meter.step(4)?;
            (self.faces[a][b], self.faces[b][a]) = (face, faces.reverse(face));
            if self.is_possible(excluder, a)
                && self.is_possible(excluder, b)
                && self.extend(excluder, sharing, rest, meter, visit)?
            {
                return Ok(true);
            }
        }
        (self.faces[a][b], self.faces[b][a]) = (FaceId::STRANGER, FaceId::STRANGER);
        Ok(false)
    }

    /// Whether some node has enough neighbours of each face to be this one.
    fn is_possible(&self, excluder: &Excluder<'_>, subject: usize) -> bool {
        excluder.thetas_of(self.kinds[subject]).any(|theta| {
            let bundles = &excluder.fixpoint.closures.shape(theta).geometry.bundles;
            self.neighbours(subject).all(|(_, face)| {
                let offered = bundles
                    .iter()
                    .filter(|bundle| bundle.face == face)
                    .map(|bundle| bundle.size)
                    .reduce(|a, b| a + b);
                let needed = self.neighbours(subject).filter(|other| other.1 == face).count();
                offered.is_some_and(|offered| offered.reaches(needed as u32))
            })
        })
    }

    /// Works out which seats are on one link. False if the faces contradict each other on that.
    fn find_hubs(&mut self, faces: &Faces, layout: &Layout) -> bool {
        let mut hubs = Vec::<Hub>::new();
        for near in 0..self.len() {
            for (far, face) in self.neighbours(near) {
                for joint in &faces.get(face).joints {
                    let Some(seats) = joint.seats else { continue };
                    let ends = [
                        (near, seats.0 as usize, joint.ports.0),
                        (far, seats.1 as usize, joint.ports.1),
                    ];
                    let mut hub = Hub {
                        link: layout.spec.port(self.kinds[near], joint.ports.0).link,
                        holders: ends.to_vec(),
                    };
                    let same = hubs.extract_if(.., |hub| {
                        hub.holders.iter().any(|holder| ends.contains(holder))
                    });
                    hub.holders.extend(same.flat_map(|hub| hub.holders));
                    hub.holders.sort_unstable();
                    hub.holders.dedup();
                    hubs.push(hub);
                }
            }
        }
        self.hubs = hubs;
        self.hubs.iter().all(|hub| {
            hub.holders.iter().enumerate().all(|(at, a)| {
                hub.holders[..at].iter().all(|b| {
                    faces.get(self.faces[a.0][b.0]).joints.iter().any(|joint| {
                        joint.seats == Some((a.1 as u32, b.1 as u32)) && joint.ports == (a.2, b.2)
                    })
                })
            })
        })
    }

    /// Whether all the nodes are on one link of this type. For a node alone, its states tell.
    fn shares(&self, layout: &Layout, link: Option<LinkTypeId>) -> bool {
        let Some(link) = link.filter(|_| self.len() > 1) else { return true };
        self.hubs.iter().any(|hub| hub.link == link && hub.holders.len() == self.len())
            || (self.len() == 2
                && layout.interface(self.faces[0][1]).pairs.iter().any(|pair| pair.link == link))
    }
}
