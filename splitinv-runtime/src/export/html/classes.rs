//! The network by class, and each class's θ.

use std::sync::Arc;

use hashbrown::HashMap;
use serde_json::{Value, json};

use super::picture;
use crate::budget::{Halt, Limit};
use crate::check::{Context, Members, Target};
use crate::export::overview::{self, Overview};
use crate::export::region::Region;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::counted;
use crate::sorted::{SortedMap, SortedSet};
use crate::split::abstraction::strata;
use crate::split::sites::{BoundaryId, Count, SiteId, Sites};
use crate::split::solution::{Describer, Scope, Solution, TransitionGraph};
use crate::topology::Matters;

/// The page holds this many different θs, and this many states of each.
const MOST_THETAS: usize = 32;
const MOST_ROWS: usize = 128;
/// Transitions are worked out for a θ up to this size.
const MOST_GRAPHED: usize = 5000;
/// A graph is drawn whole up to this many states, and else only this many near its start.
const MOST_DRAWN: usize = 48;
const EXCERPT: usize = 16;

pub(super) fn describe(target: &Target, context: &Context) -> Value {
    match target {
        Target::Network(wiring) => of_network(wiring, context),
        Target::Family(members) => of_family(*members, context),
    }
}

fn of_network(wiring: &Arc<Wiring>, context: &Context) -> Value {
    let sorted = overview::classes(wiring, context);
    let quotient = sorted.as_deref().ok();
    let overview = Overview::new(wiring, quotient);
    let (sites, picture) = match &overview {
        Overview::Nodes(region) => {
            let site = |node| quotient.map(|quotient| quotient.site(node));
            let sites: SortedSet<_> = region.nodes.iter().filter_map(|&node| site(node)).collect();
            let sites = Vec::from_iter(sites);
            let class = |node| sites.binary_search(&site(node)?).ok();
            let picture = picture::of_region(wiring, region, class);
            (sites, picture)
        }
        Overview::Classes(adjacencies) => {
            let quotient = quotient.expect("only a quotient has adjacencies");
            (quotient.sites.ids().collect(), picture::of_classes(quotient, adjacencies))
        }
    };
    let (mut gallery, mut classes) = (Gallery::default(), Vec::new());
    let summary = match &sorted {
        Ok(quotient) => {
            let thetas = gallery.add(&Scope::Exact(Arc::clone(quotient)), &sites, context);
            classes.extend(sites.iter().zip(thetas).map(|(&site, thetas)| {
                let first = quotient.representative(site);
                json!({
                    "process": wiring.process(first).record.name,
                    "first": wiring.label(first),
                    "population": quotient.sites.population(site),
                    "thetas": thetas,
                })
            }));
            format!(
                "The network has {}. The nodes of a class have the same θ, up to the names of their links.",
                counted(quotient.sites.len() as u64, "symmetry class")
            )
        }
        Err(stop) => format!("The classes and their θ are left out, as {stop}."),
    };
    json!({
        "summary": summary,
        "picture": picture,
        "caveat": overview.caveat(wiring),
        "classes": classes,
        "thetas": gallery.thetas,
    })
}

/// A family's classes are the sites of its abstract networks, and its picture is of one member.
fn of_family(members: Members, context: &Context) -> Value {
    let (mut gallery, mut classes) = (Gallery::default(), Vec::new());
    let summary = match strata(members.spec, members.family, &context.budget) {
        Ok(strata) => {
            for sites in strata.into_iter().map(Arc::new) {
                let ids: Vec<_> = sites.ids().collect();
                let thetas = gallery.add(&Scope::Stratum(Arc::clone(&sites)), &ids, context);
                for (site, thetas) in ids.into_iter().zip(thetas) {
                    let class = json!({
                        "process": members.spec.kind(sites.kind(site)).record.name,
                        "neighbours": neighbours(&sites, site),
                        "thetas": thetas,
                    });
                    classes.extend((!classes.contains(&class)).then_some(class));
                }
            }
            "These abstract nodes stand for all the nodes of all the members.".to_owned()
        }
        Err(stop) => format!("The abstract nodes and their θ are left out, as {stop}."),
    };
    let sample = sample(members);
    json!({
        "summary": summary,
        "picture": sample.as_ref().map(|it| picture::of_region(it, &Region::whole(it), |_| None)),
        "caveat": sample.map(|it| format!("The picture is of one member, {}.", it.title)),
        "classes": classes,
        "thetas": gallery.thetas,
    })
}

/// A member that is large enough to show the family's shape.
fn sample(members: Members) -> Option<Wiring> {
    (1..=9).rev().find_map(|nodes| {
        // Where there are several, the first is a mere line.
        let topologies = members
            .family
            .members(nodes, Matters { direction: false, first_node: false, numbers: false });
        topologies.iter().take(2).rev().find_map(|it| Wiring::place(members.spec, it).ok())
    })
}

/// Such as `1 × left` or `2+ × forks`, for each pool of an abstract node's neighbours.
fn neighbours(sites: &Sites, site: SiteId) -> Vec<String> {
    let mut sizes = SortedMap::new();
    for pool in
        sites.base(site).pools.iter().flatten().filter(|it| it.boundary != BoundaryId::STRANGER)
    {
        let ports = overview::ports(sites, pool.boundary);
        let size = sizes.get_or_insert_with(ports, || Count::ZERO);
        *size = *size + pool.size;
    }
    let phrases = sizes.into_iter().map(|(ports, size)| match size.most {
        Some(most) if most == size.least => format!("{most} × {ports}"),
        Some(most) => format!("{}–{most} × {ports}", size.least),
        None => format!("{}+ × {ports}", size.least),
    });
    phrases.collect()
}

/// The different θs on the page. Many classes share one.
#[derive(Default)]
struct Gallery {
    thetas: Vec<Value>,
}

impl Gallery {
    /// For each site, its θ and any abstract θ: a position in the gallery, or why there is none.
    fn add(&mut self, scope: &Scope, sites: &[SiteId], context: &Context) -> Vec<Vec<Value>> {
        let (all, mut entries) = (scope.sites(), vec![Vec::new(); sites.len()]);
        // Abstract graphs are few and small, so they get room first.
        for is_abstract in [true, false] {
            let has_view =
                |site| !is_abstract || all.spec.kind(all.kind(site)).abstraction.is_some();
            if !sites.iter().any(|&site| has_view(site)) {
                continue;
            }
            let mut solved = overview::theta(scope.clone(), is_abstract, context);
            let mut known = HashMap::new();
            for (&site, entries) in sites.iter().zip(&mut entries).filter(|it| has_view(*it.0)) {
                let position = match &mut solved {
                    Ok(solution) => *known
                        .entry(solution.fixpoint.theta(site))
                        .or_insert_with(|| self.hang(solution, site, is_abstract)),
                    Err(stop) => Err(*stop),
                };
                entries.push(match position {
                    Ok(position) => json!({ "isAbstract": is_abstract, "position": position }),
                    Err(stop) => json!({ "isAbstract": is_abstract, "reason": stop.to_string() }),
                });
            }
        }
        entries
    }

    fn hang(
        &mut self,
        solution: &mut Solution,
        site: SiteId,
        is_abstract: bool,
    ) -> Result<usize, Halt> {
        if self.thetas.len() == MOST_THETAS {
            return Err(Limit::PageThetas.into());
        }
        let theta = theta(solution, site, solution.scope.first_node(site).filter(|_| !is_abstract));
        Ok(self.thetas.iter().position(|known| *known == theta).unwrap_or_else(|| {
            self.thetas.push(theta);
            self.thetas.len() - 1
        }))
    }
}

/// A site's θ, with its links named as `node` has them.
fn theta(solution: &mut Solution, site: SiteId, node: Option<NodeId>) -> Value {
    let describer = Describer::new(solution, site, node);
    let states = describer.states();
    let table = describer.table(&states[..states.len().min(MOST_ROWS)]);
    let size = solution.fixpoint.closures.get(describer.theta).size;
    let mut theta = json!({
        "node": node.zip(solution.scope.quotient()).map(|(node, it)| it.wiring.label(node)),
        "count": states.len(),
        "isCounted": size != Some(states.len() as u64),
        "fields": table.columns,
        "rows": table.rows,
    });
    let graph = if states.len() <= MOST_GRAPHED {
        solution.graph(site, node).map_err(overview::with_limit)
    } else {
        Err(Limit::PageStates.into())
    };
    match graph {
        Ok(graph) => theta["graph"] = drawing(&graph),
        Err(stop) => theta["reason"] = stop.to_string().into(),
    }
    theta
}

/// The states nearest to the initial ones, in breadth-first order, and the transitions between them.
fn drawing(graph: &TransitionGraph) -> Value {
    let leaving = |state| {
        let all = graph.transitions();
        let rest = &all[all.partition_point(|it| it.from() < state)..];
        rest.iter().take_while(move |it| it.from() == state)
    };
    let (mut order, mut next) = (Vec::from_iter(graph.initial().iter().copied()), 0);
    let most = if graph.states().len() <= MOST_DRAWN { MOST_DRAWN } else { EXCERPT };
    order.truncate(most);
    while let Some(&state) = order.get(next) {
        for transition in leaving(state) {
            if order.len() < most && !order.contains(&transition.to()) {
                order.push(transition.to());
            }
        }
        next += 1;
    }
    let position = |state| order.iter().position(|&drawn| drawn == state);
    let states = order.iter().map(|&state| {
        let is_initial = graph.initial().contains(&state);
        json!({ "row": state, "values": graph.table.rows[state], "isInitial": is_initial })
    });
    let transitions = order.iter().flat_map(|&state| leaving(state)).filter_map(|it| {
        Some(json!({ "from": position(it.from())?, "to": position(it.to())?, "rule": it.rule() }))
    });
    json!({
        "states": states.collect::<Value>(),
        "transitions": transitions.collect::<Value>(),
        "initial": graph.initial().iter().filter(|&&row| row < MOST_ROWS).collect::<Vec<_>>(),
    })
}
