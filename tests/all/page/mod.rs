//! The HTML page. The tests here read the facts in it, and those in `chromium` see it drawn.

#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod chromium;

use std::time::Duration;

use serde_json::{Value, json};
use splitinv::dining::Dining;
use splitinv::dining_hasty::DiningHasty;
use splitinv::mutex::Mutex;
use splitinv_runtime::{
    Checker, Family, Format, Network, NetworkFamily, Protocol, ProtocolFile, protocol,
};
use splitinv_workspace::names::{AWKWARD, awkward_ring};

use crate::samples::{POST, loaded};

fn checker<P: Protocol>(network: &str) -> Checker<P> {
    Network::new(network.parse().unwrap()).unwrap().checker()
}

fn page<P: Protocol>(network: &str) -> String {
    checker::<P>(network).export(Format::Html).unwrap()
}

fn family_page<P: Protocol>() -> String {
    NetworkFamily::<P>::new(Family::Any).unwrap().checker().export(Format::Html).unwrap()
}

protocol! {
    /// Stations count on a channel. </script><!-- is text here too.
    protocol Radio;

    link Channel {
        var uses: 0..=5100 = 0;
    }

    process Station {
        port channels: [Channel];

        abstraction { is_fresh: channels.all(|c| c.uses == 0) }

        rule send(c in channels): true => c.uses += 1;
    }
}

/// Three stations on one channel, which overflows in a long run.
fn radio_page() -> String {
    let mut builder = Network::<Radio>::builder();
    let nodes = [(); 3].map(|()| builder.node::<Station>());
    builder.link::<Channel>(nodes.map(|node| (node, "channels")));
    builder.build().unwrap().checker().export(Format::Html).unwrap()
}

fn facts(page: &str) -> Value {
    let (_, rest) = page.split_once("id=\"facts\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// One field of each item of a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

fn assert_says(text: &Value, part: &str) {
    assert!(text.to_string().contains(part), "{text} lacks {part:?}");
}

#[test]
fn verdicts_come_with_method_auxiliary_state_and_witness() {
    let facts = facts(&page::<Mutex>("pool:4"));
    assert_eq!(column(&facts["properties"], "verdict"), json!(["holds", "holds", "holds"]));
    assert_eq!(column(&facts["properties"], "method"), json!(["refinement", "search", "split"]));
    assert_says(&facts["properties"][0]["explanation"], "refinement: a count");
    assert_eq!(column(&facts["traces"], "isWitness"), json!([true]));
    assert_eq!(column(&facts["traces"][0]["steps"], "rule"), json!(["request", "enter"]));
}

#[test]
fn each_class_has_its_theta_and_its_abstract_theta() {
    let structure = &facts(&page::<Dining>("line:3"))["structure"];
    assert_eq!(column(&structure["picture"]["nodes"], "class"), json!([0, 1, 0]));
    assert_eq!(column(&structure["classes"], "population"), json!([2, 1]));
    let counts = |class: usize| {
        let entries = structure["classes"][class]["thetas"].as_array().unwrap().iter();
        let theta = |at: &Value| &structure["thetas"][at.as_u64().unwrap() as usize];
        entries.map(|entry| theta(&entry["position"])["count"].clone()).collect::<Value>()
    };
    assert_eq!((counts(0), counts(1)), (json!([6, 9]), json!([6, 23])));
}

#[test]
fn a_huge_network_gives_a_small_page() {
    let page = page::<DiningHasty>("ring:1000000000");
    assert!(page.len() < 100_000, "{} bytes", page.len());
    let facts = facts(&page);
    let (quotient, trace) = (&facts["structure"]["picture"], &facts["traces"][0]);
    assert_eq!(column(&quotient["nodes"], "population"), json!([1_000_000_000]));
    assert_says(&trace["caveats"], "of the 1,000,000,000 nodes");
    assert!(column(&trace["steps"], "place").as_array().unwrap().iter().all(Value::is_u64));
}

#[test]
fn a_theta_that_is_too_large_leaves_the_rest_of_the_page() {
    let facts = facts(&page::<Dining>("star:1000"));
    assert_eq!(facts["verdict"], "holds");
    assert_eq!(column(&facts["structure"]["classes"], "population"), json!([1, 1000]));
    let hub = &facts["structure"]["classes"][0]["thetas"];
    assert_eq!(hub[0], json!({ "isAbstract": true, "position": 0 }));
    assert_says(&hub[1]["reason"], "20,000,000 steps");
}

#[test]
fn a_long_run_keeps_its_end_and_a_large_theta_its_start() {
    let facts = facts(&radio_page());
    let (trace, theta) = (&facts["traces"][0], &facts["structure"]["thetas"][1]);
    assert_eq!((&trace["skipped"], &trace["places"][3]["start"]), (&json!(101), &json!(["101"])));
    assert_says(&trace["steps"][4999]["fault"], "uses");
    assert_eq!((&theta["count"], theta["rows"].as_array().unwrap().len()), (&json!(5101), 128));
    assert_says(&theta["reason"], "over 5,000 states");
    assert_says(&facts["warnings"], "has no property");
    assert_says(&facts["about"], "</script><!--");
}

#[test]
fn a_family_shows_its_abstract_nodes_and_the_member_that_fails() {
    let facts = facts(&family_page::<DiningHasty>());
    assert_eq!(facts["network"], "any");
    assert_eq!(facts["traces"][0]["picture"]["nodes"].as_array().unwrap().len(), 3);
    assert_says(&column(&facts["structure"]["classes"], "neighbours"), "1+ × forks");
}

#[test]
fn a_spent_budget_still_gives_a_page_that_says_so() {
    let hurried = checker::<Dining>("mesh:9x9").timeout(Duration::ZERO);
    let facts = facts(&hurried.export(Format::Html).unwrap());
    assert_eq!(facts["verdict"], "unknown");
    assert_says(&facts["properties"][0]["explanation"], "--timeout");
    assert_says(&facts["structure"]["summary"], "--timeout");
    assert_eq!(facts["structure"]["picture"]["nodes"].as_array().unwrap().len(), 81);
}

#[test]
fn names_stay_inside_the_facts() {
    let page = awkward_ring().checker().export(Format::Html).unwrap();
    assert_eq!(column(&facts(&page)["structure"]["picture"]["nodes"], "name"), json!(AWKWARD));
    assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));
    assert!(!page.contains("<!--") && !page.contains("<img"));
}

#[test]
fn the_policy_allows_only_the_pages_own_script_and_style() {
    let page = page::<Dining>("ring:3");
    assert!(page.contains("default-src 'none'; style-src 'sha256-"));
    for loophole in ["unsafe-inline", "unsafe-eval", "innerHTML", "src=", "url("] {
        assert!(!page.contains(loophole), "{loophole}");
    }
}

#[test]
fn a_run_is_explained_as_in_the_text() {
    let source = "protocol! {
        protocol Log;
        process Writer {
            var at: 0..=40 = 0;
            var log: [bool; 40] = [false; 40];
            rule append: index == 0 && at < 40 => { log[at] = true; at += 1; }
        }
        invariant short(a: Writer): !a.log[39] && a.at < 30;
    }";
    let checker = loaded(source, "pool:2").checker();
    let (text, facts) =
        (checker.check().to_string(), facts(&checker.export(Format::Html).unwrap()));
    let trace = &facts["traces"][0];
    assert_eq!(trace["places"][0]["variables"], json!(["at", "log"]));
    assert_eq!(
        trace["steps"][0]["changes"],
        json!([["at", "0", "1"], ["log[0]", "false", "true"]])
    );
    assert_eq!((&trace["folds"][0]["first"], &trace["folds"][0]["last"]), (&json!(2), &json!(29)));
    assert_says(&trace["notes"], "`a.at < 30` is false");
    for said in trace["notes"].as_array().unwrap().iter().chain([&trace["folds"][0]["text"]]) {
        assert!(text.contains(said.as_str().unwrap()), "{said} is not in {text}");
    }
}

#[test]
fn a_bound_on_a_family_and_a_vacuous_property_are_shown() {
    let protocol = ProtocolFile::from_text("post.rs", POST).load().unwrap();
    let checker = protocol.on_family(Family::Line).unwrap().checker().property("one_speaks");
    let bounded = facts(&checker.unwrap().export(Format::Html).unwrap());
    assert_eq!((&bounded["isBounded"], &bounded["size"]), (&json!(true), &json!("up to 3 nodes")));
    let alone = facts(&page::<Mutex>("pool:1"));
    assert_eq!(column(&alone["properties"], "isVacuous"), json!([true, false, false]));
    assert_says(&alone["warnings"], "exclusion");
}
