//! The whole interface between a node and one neighbour.

use hashbrown::HashMap;

use crate::intern::{Id, ids};
use crate::network::Tie;
use crate::protocol::syntax::{KindId, PortId};

ids! {
    FaceId;
}

impl FaceId {
    /// Towards a node with which there is only `shared` in common.
    pub const STRANGER: Self = Self(0);
}

/// One common link. Each pair holds the near side and then the far side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Joint {
    /// For a link of three or more, its position among each side's seats.
    pub seats: Option<(u32, u32)>,
    pub ports: (PortId, PortId),
}

impl Joint {
    pub fn reversed(self) -> Self {
        Self {
            seats: self.seats.map(|(near, far)| (far, near)),
            ports: (self.ports.1, self.ports.0),
        }
    }
}

impl From<&Tie> for Joint {
    fn from(tie: &Tie) -> Self {
        Self { seats: tie.seats, ports: tie.ports }
    }
}

/// Two links between one pair of nodes change together, so they belong to one face.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Face {
    /// The near side's kind, and the far side's.
    pub kinds: (KindId, KindId),
    /// In ascending order, so two-member links come first.
    pub joints: Vec<Joint>,
}

impl Face {
    /// The positions of the joints, in the order in which the far side lists them.
    pub fn far_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.joints.len()).collect();
        order.sort_by_key(|&at| self.joints[at].reversed());
        order
    }

    fn reversed(&self) -> Self {
        let joints = self.far_order().into_iter().map(|at| self.joints[at].reversed()).collect();
        Self { kinds: (self.kinds.1, self.kinds.0), joints }
    }
}

/// The kinds and the ports of a face that is one two-member link.
type Simple = ((KindId, KindId), (PortId, PortId));

/// The faces of one network, each with its reverse.
#[derive(Clone, Debug)]
pub(crate) struct Faces {
    faces: Vec<(Face, FaceId)>,
    ids: HashMap<Face, FaceId>,
    /// The first few faces of a single two-member link, which is nearly every face met.
    simple: Vec<(Simple, FaceId)>,
}

impl Default for Faces {
    fn default() -> Self {
        Self {
            faces: vec![(Face::default(), FaceId::STRANGER)],
            ids: HashMap::new(),
            simple: Vec::new(),
        }
    }
}

impl Faces {
    pub fn iter(&self) -> impl Iterator<Item = (FaceId, &Face)> {
        self.faces.iter().enumerate().map(|(at, face)| (FaceId::at(at), &face.0))
    }

    pub fn get(&self, face: FaceId) -> &Face {
        &self.faces[face.index()].0
    }

    pub fn reverse(&self, face: FaceId) -> FaceId {
        self.faces[face.index()].1
    }

    pub fn intern(&mut self, face: Face) -> FaceId {
        if let Some(&id) = self.ids.get(&face) {
            return id;
        }
        let (id, reversed) = (FaceId::at(self.faces.len()), face.reversed());
        if let [Joint { seats: None, ports }] = face.joints[..]
            && self.simple.len() < 16
        {
            self.simple.push(((face.kinds, ports), id));
        }
        self.ids.insert(face.clone(), id);
        self.faces.push((face, id));
        self.faces[id.index()].1 = self.intern(reversed);
        id
    }

    /// The face that these ties with one neighbour make, if it has been met.
    #[inline]
    pub fn find(&self, kinds: (KindId, KindId), ties: &[Tie]) -> Option<FaceId> {
        let simple = |tie: &Tie| {
            self.simple.iter().find(|face| tie.seats.is_none() && face.0 == (kinds, tie.ports))
        };
        match ties {
            [] => Some(FaceId::STRANGER),
            [tie] if let Some(face) = simple(tie) => Some(face.1),
            _ => self.ids.get(&face_of(kinds, ties)).copied(),
        }
    }

    #[inline]
    pub fn of(&mut self, kinds: (KindId, KindId), ties: &[Tie]) -> FaceId {
        self.find(kinds, ties).unwrap_or_else(|| self.intern(face_of(kinds, ties)))
    }
}

#[cold]
fn face_of(kinds: (KindId, KindId), ties: &[Tie]) -> Face {
    Face { kinds, joints: ties.iter().map(Joint::from).collect() }
}
