//! Local states in the user's own names.

use splitinv_ir::{CellId, Code, Record};

use super::{Placement, Solution};
use crate::sorted::Arrange;
use crate::split::fixpoint::{ClosureId, StateId};
use crate::split::local::{BoundaryLayout, Exposure, Geometry, Layout, Local, Placed};
use crate::split::sites::{Count, SiteId};

/// States as rows of text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// Past this degree, a node's links are not named one by one.
const MOST_NAMED_LINKS: usize = 64;

/// Writes the states of one site's θ. Auxiliary state is left out.
pub(crate) struct Describer<'a> {
    solution: &'a Solution,
    layout: &'a Layout,
    geometry: &'a Geometry,
    pub theta: ClosureId,
    placement: Option<Placement>,
}

type Fields = Vec<(String, String)>;

impl<'a> Describer<'a> {
    /// With links named after the neighbours of `node`, which is one of the site's.
    pub fn new(
        solution: &'a Solution,
        site: SiteId,
        node: Option<crate::protocol::NodeId>,
    ) -> Self {
        let theta = solution.fixpoint.theta(site);
        let is_small = |&node: &_| {
            solution.scope.quotient().is_some_and(|it| it.wiring.degree(node) <= MOST_NAMED_LINKS)
        };
        let placement = node.filter(is_small).and_then(|node| solution.placement(node));
        Self {
            solution,
            layout: solution.fixpoint.layout(),
            geometry: &solution.shape(theta).geometry,
            theta,
            placement,
        }
    }

    /// The states of θ in a fixed order. Under the user's abstraction, one for each abstract state.
    pub fn states(&self) -> Vec<StateId> {
        self.first_states(usize::MAX).0
    }

    /// At most so many of [`Self::states`], and how many there are in all.
    pub fn first_states(&self, most: usize) -> (Vec<StateId>, usize) {
        let shape = self.solution.shape(self.theta);
        let mut states = self.solution.fixpoint.closures.states(self.theta).to_vec();
        if states.first().is_some_and(|&state| shape.alpha(state).is_some()) {
            states.arrange_by(|&state| (shape.alpha(state), state));
            states.dedup_by_key(|state| shape.alpha(*state));
        }
        let count = states.len();
        let order = |&a: &StateId, &b: &StateId| {
            let rest = |state| (shape.alpha(state), shape.surroundings(state));
            shape.own(a).cmp(shape.own(b)).then_with(|| rest(a).cmp(&rest(b)))
        };
        if most < count {
            states.select_nth_unstable_by(most, order);
            states.truncate(most);
        }
        states.arrange_with(&order);
        (states, count)
    }

    pub fn table(&self, states: &[StateId]) -> Table {
        let fields: Vec<_> = states.iter().map(|&state| self.fields(state)).collect();
        let columns = fields.iter().take(1).flatten().map(|field| field.0.clone()).collect();
        Table {
            columns,
            rows: fields
                .into_iter()
                .map(|row| row.into_iter().map(|field| field.1).collect())
                .collect(),
        }
    }

    fn fields(&self, state: StateId) -> Fields {
        let (shape, spec) = (self.solution.shape(self.theta), self.layout.spec);
        if let Some(block) = shape.alpha(state) {
            let observations = self.solution.fixpoint.space().abstract_states.show(spec, block);
            return observations
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect();
        }
        let (local, mut fields) = (shape.local(self.layout, state), Fields::new());
        variables(
            &spec.kind(self.geometry.kind).record,
            "",
            &local.cells[self.geometry.own.clone()],
            0,
            &mut fields,
        );
        variables(&spec.shared, "", &local.cells, u32::MAX, &mut fields);
        for (at, membership) in self.geometry.memberships.iter().enumerate() {
            let name = self.link_name(
                membership,
                self.placement.as_ref().map(|placement| placement.memberships[at]),
                at,
            );
            variables(
                spec.link(membership.link),
                &format!("{name}."),
                &local.cells[membership.cells.clone()],
                u32::MAX,
                &mut fields,
            );
        }
        let mut bundles: Vec<_> = (0..self.geometry.bundles.len())
            .filter(|at| !self.geometry.bare.contains(at))
            .collect();
        bundles.arrange_by(|&at| self.geometry.interface(self.layout, at).pairs[0].port);
        bundles.into_iter().for_each(|bundle| self.bundle(&local, bundle, &mut fields));
        fields
    }

    fn link_name(
        &self,
        placed: &Placed,
        link: Option<crate::protocol::LinkId>,
        position: usize,
    ) -> String {
        let port = self.layout.spec.port(self.geometry.kind, placed.port);
        match (self.solution.scope.quotient(), &self.placement, link) {
            (Some(quotient), Some(placement), Some(link)) => {
                quotient.wiring.link_label(placement.node, link)
            }
            _ if port.group => format!("{}[#{position}]", port.name),
            _ => port.name.to_owned(),
        }
    }

    fn bundle(&self, local: &Local, bundle: usize, fields: &mut Fields) {
        let interface = self.geometry.interface(self.layout, bundle);
        let neighbours = self.placement.as_ref().map(|placement| &placement.bundles[bundle]);
        let mut pieces = local.pieces.iter().filter(|piece| piece.bundle == bundle);
        if self.geometry.bundles[bundle].size == Count::ONE
            && let Some(piece) = pieces.next()
        {
            let name = |(at, pair): (usize, &Placed)| {
                format!(
                    "{}.",
                    self.link_name(pair, neighbours.map(|it| it[0].links[at]), bundle + at)
                )
            };
            let names: Vec<_> = interface.pairs.iter().enumerate().map(name).collect();
            return self.value(interface, &names, &local.cells[piece.cells.clone()], fields);
        }

        let ports: Vec<_> = interface
            .pairs
            .iter()
            .map(|pair| self.layout.spec.port(self.geometry.kind, pair.port).name)
            .collect();
        let names: Vec<_> = ports
            .iter()
            .map(|port| if ports.len() > 1 { format!("{port}.") } else { String::new() })
            .collect();
        let counts = pieces.map(|piece| {
            let mut value = Fields::new();
            self.value(interface, &names, &local.cells[piece.cells.clone()], &mut value);
            let value: Vec<_> =
                value.iter().map(|(name, value)| format!("{name}: {value}")).collect();
            format!(
                "{}{} × {{{}}}",
                piece.copies.least,
                if piece.copies.open { "+" } else { "" },
                value.join(", ")
            )
        });
        let counts = counts.collect::<Vec<_>>().join(", ");
        let members =
            self.solution.scope.quotient().zip(neighbours).filter(|(_, all)| all.len() <= 6).map(
                |(quotient, all)| {
                    format!(
                        "[{}]",
                        all.iter()
                            .map(|it| quotient.wiring.label(it.node))
                            .collect::<Vec<_>>()
                            .join(", ")
                    )
                },
            );
        fields.push((
            ports.join("+") + &members.unwrap_or_default(),
            if counts.is_empty() { "none".to_owned() } else { counts },
        ));
    }

    /// A neighbour's value, given what goes before the variables of each link.
    fn value(
        &self,
        interface: &BoundaryLayout,
        names: &[String],
        value: &[Code],
        fields: &mut Fields,
    ) {
        for (pair, name) in interface.pairs.iter().zip(names) {
            variables(
                self.layout.spec.link(pair.link),
                name,
                &value[pair.cells.clone()],
                2,
                fields,
            );
        }
        let record = &self.layout.spec.kind(interface.far_kind).record;
        let mut codes = vec![0; record.cells.len()];
        for (exposure, &code) in interface.sees.iter().zip(&value[interface.exposures()]) {
            if let Exposure::Cell(cell) = exposure {
                codes[cell.index()] = code;
            }
        }
        let is_seen = |at: usize| interface.sees.contains(&Exposure::Cell(CellId(at as u16)));
        for variable in record.visible().filter(|variable| variable.cells().all(is_seen)) {
            let name = format!("{}peer.{}", names[0], variable.name);
            fields.push((name, record.show(variable, &codes, &|_| String::new())));
        }
    }
}

fn variables(record: &Record, prefix: &str, codes: &[Code], members: u32, fields: &mut Fields) {
    let pid = |member| match member {
        0 => "me".to_owned(),
        _ if members == 2 => "peer".to_owned(),
        1 => "other".to_owned(),
        _ => format!("other{member}"),
    };
    fields.extend(
        record.visible().map(|it| (format!("{prefix}{}", it.name), record.show(it, codes, &pid))),
    );
}
