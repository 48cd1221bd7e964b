//! Which cells a property reads.

use splitinv_ir::{Expr, LinkRef, Owner, PortId, Property, Record, Spec, Subject};

/// For each cell of a record, whether it is read.
pub(crate) type Mask = Vec<bool>;

#[derive(Debug)]
pub(crate) struct Reads {
    pub shared: Mask,
    /// The parameters, and then the nodes of its folds over the whole network.
    pub subjects: Vec<SubjectReads>,
    /// Whether it can tell who is at the far end of a link, or which link is which.
    pub tells_links_apart: bool,
}

#[derive(Debug)]
pub(crate) struct SubjectReads {
    pub own: Mask,
    /// For each port that the property mentions, the cells of its links.
    pub ports: Vec<Option<Mask>>,
}

impl Reads {
    pub fn of(spec: &'static Spec, property: &'static Property) -> Self {
        let (kinds, unread) =
            (property.all_kinds(), |record: &Record| vec![false; record.cells.len()]);
        let subject = |&kind| {
            let kind = spec.kind(kind);
            SubjectReads { own: unread(&kind.record), ports: vec![None; kind.ports.len()] }
        };
        let mut reads = Self {
            shared: unread(&spec.shared),
            subjects: kinds.iter().map(subject).collect(),
            tells_links_apart: false,
        };
        let width = |subject: Subject, port: PortId| {
            spec.link(spec.port(kinds[subject.index()], port).link).cells.len()
        };
        let mut note = |expr: &Expr| match *expr {
            Expr::Fold(_, subject, port, ..) => _ = reads.port(subject, port, width(subject, port)),
            Expr::Peer(link) | Expr::Leads(link) => reads.identify([link], &width),
            Expr::SameLink(a, b) => reads.identify([a, b], &width),
            Expr::Read(ref place) => {
                let mask = match place.owner {
                    Owner::Shared => &mut reads.shared,
                    Owner::Node(subject) => &mut reads.subjects[subject.index()].own,
                    Owner::Link(LinkRef { subject, port, .. })
                    | Owner::End(LinkRef { subject, port, .. }, _) => {
                        reads.tells_links_apart |=
                            spec.record(&kinds, place.owner).cells[place.cell.index()].is_pid();
                        reads.port(subject, port, width(subject, port))
                    }
                    Owner::Peer(_) => {
                        unreachable!("the macro refuses a peer's variable in a property")
                    }
                };
                mask[place.cells()].fill(true);
                // Which copy an end is depends on who lays the link out, so both count as read.
                if let Owner::End(..) = place.owner {
                    let far = usize::from(spec.record(&kinds, place.owner).end_width);
                    mask[far..][place.cells()].fill(true);
                }
            }
            _ => {}
        };
        property.trigger.iter().chain([&property.expr]).for_each(|expr| expr.walk(&mut note));
        reads
    }

    fn port(&mut self, subject: Subject, port: PortId, width: usize) -> &mut Mask {
        self.subjects[subject.index()].ports[port.index()].get_or_insert_with(|| vec![false; width])
    }

    fn identify<const N: usize>(
        &mut self,
        links: [LinkRef; N],
        width: &dyn Fn(Subject, PortId) -> usize,
    ) {
        self.tells_links_apart = true;
        for LinkRef { subject, port, .. } in links {
            self.port(subject, port, width(subject, port));
        }
    }
}
