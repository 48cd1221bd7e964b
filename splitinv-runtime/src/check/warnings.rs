//! Notices the signs of a mistake in a protocol or its network.

use std::sync::Arc;

use splitinv_ir::{Fairness, KindId, RuleId};

use super::{Findings, Target, Warning};
use crate::global::Goal;
use crate::network::Wiring;

impl Findings {
    pub(super) fn warn_of_inputs(&mut self) {
        let spec = self.spec();
        self.warnings.extend(spec.warnings.iter().map(|&text| Warning::Input(text.to_owned())));
        match &self.target {
            Target::Network(wiring) => {
                self.warnings.extend(wiring.warnings.iter().cloned().map(Warning::Input));
            }
            Target::Family(members) => {
                self.warnings.extend(members.first_left_out().map(|cause| Warning::LeftOut {
                    family: members.family,
                    protocol: spec.name,
                    cause: cause.to_string(),
                }));
            }
        }
        if spec.properties.is_empty() && self.conclusion(Goal::Deadlock).is_none() {
            self.warnings.push(Warning::NoProperty { protocol: spec.name });
        }
    }

    pub(super) fn warn_of_property(&mut self, goal: Goal) {
        let Some(property) = goal.property(self.spec()) else { return };
        let has_tuple = |wiring: &Arc<Wiring>| wiring.first_tuple(property).is_some();
        let speaks = match &self.target {
            Target::Network(wiring) => has_tuple(wiring),
            Target::Family(members) => {
                // `requires` may leave a gap after the first few sizes.
                let later = [10, 33, 513].into_iter().filter_map(|least| members.next_size(least));
                let later = later
                    .filter(|&nodes| nodes < 1 << 16)
                    .flat_map(|it| members.of_size(it).take(8));
                members.small().chain(later).any(|wiring| has_tuple(&wiring))
            }
        };
        if !speaks {
            let network = self.target.title();
            self.warnings.push(Warning::NoTuple { property: property.name, network });
        }
        let mut rules = self.spec().kinds.iter().flat_map(|kind| kind.rules);
        if property.claim.is_liveness() && rules.all(|rule| rule.fairness == Fairness::Unfair) {
            self.warnings.push(Warning::NoFairRule { property: property.name });
        }
    }

    pub(super) fn warn_of_dead_rules(&mut self, rules: &[(KindId, RuleId)]) {
        let (spec, network) = (self.spec(), self.target.title());
        self.warnings.extend(rules.iter().map(|&(kind, rule)| Warning::DeadRule {
            rule: spec.rule(kind, rule).name,
            process: spec.kind(kind).record.name,
            network: network.clone(),
        }));
    }
}
