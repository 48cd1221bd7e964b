//! The page as a reader sees it. Every test also fails on a script error or a request.

use serde_json::json;
use splitinv::dining::Dining;
use splitinv::dining_hasty::DiningHasty;
use splitinv::mutex::Mutex;
use splitinv::token_ring::TokenRing;
use splitinv::two_phase_commit::TwoPhaseCommit;
use splitinv_runtime::Format;
use splitinv_workspace::names::{AWKWARD, awkward_ring};

use super::browser::Browser;
use super::{family_page, page, radio_page};

const DESK: u32 = 1200;
const PHONE: u32 = 360;

#[test]
#[ignore = "needs Chromium"]
fn keys_and_buttons_step_through_a_counterexample() {
    let mut browser = Browser::start();
    browser.open(&page::<DiningHasty>("ring:6"), DESK);
    assert_eq!(browser.texts(".badge"), ["fails", "fails", "holds"]);
    assert_eq!(browser.texts(".trace .node text:not(.name)"), ["Thinking"; 6]);

    let keys = ["ArrowLeft", "ArrowRight", "End", "ArrowRight", "ArrowLeft", "Home", "ArrowRight"];
    for (key, step) in keys.into_iter().zip([0, 1, 6, 6, 5, 0, 1]) {
        browser.press(key);
        assert_eq!(browser.texts(".counter"), [format!("Step {step} of 6")], "after {key}");
    }
    assert_eq!(browser.texts(".story .effect"), ["phase: Thinking → Hungry"]);
    assert_eq!(browser.texts(".node.moved .changed"), ["Hungry"]);
    assert_eq!(browser.texts("tr.changed td"), ["phase", "Thinking → Hungry"]);

    browser.click("button[aria-keyshortcuts=End]");
    assert_eq!(browser.texts(".node.broken text:not(.name)"), ["Eating"; 2]);
    assert_eq!(browser.texts(".tag").iter().filter(|fork| fork.starts_with("Some")).count(), 2);
    browser.press("ArrowLeft");
    assert_eq!(browser.texts(".counter"), ["Step 5 of 6"]);
    browser.click(".steps li:nth-child(3)");
    browser.press("ArrowDown");
    assert_eq!(browser.texts(".counter"), ["Step 3 of 6"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_loop_is_marked_and_goes_round_again() {
    let mut browser = Browser::start();
    browser.open(&page::<splitinv::weak_lock::WeakLock>("pool:2"), DESK);
    assert_eq!(browser.texts(".steps .divider"), ["Then this loop repeats for ever:"]);
    assert!(browser.texts(".notes li").concat().contains("strongly fair rule"));
    browser.press("End");
    browser.press("ArrowRight");
    assert_eq!(browser.texts(".divider + [aria-current]").len(), 1);
}

#[test]
#[ignore = "needs Chromium"]
fn a_click_on_a_node_shows_the_theta_of_its_class() {
    let mut browser = Browser::start();
    browser.open(&page::<Dining>("star:2"), DESK);
    assert_eq!(browser.texts(".theta h4"), ["Abstract θ: 6 states", "θ: 23 states"]);
    assert_eq!(browser.texts(".theta .canvas .state").len(), 6 + 23);
    browser.click("#network .node:last-child");
    assert_eq!(browser.texts(".theta h3"), ["Philosopher 1 and 1 more"]);
    assert_eq!(browser.texts(".theta h4")[1], "θ: 9 states");
    assert_eq!(browser.texts(".node.chosen text"), ["1", "2"]);
}

#[test]
#[ignore = "needs Chromium"]
fn names_are_shown_as_text() {
    let mut browser = Browser::start();
    browser.open(&awkward_ring().checker().export(Format::Html).unwrap(), DESK);
    browser.press("End");
    assert_eq!(browser.evaluate("document.title"), "fails: DiningHasty on a built network");
    assert_eq!(browser.texts("script, img").len(), 2);
    let rows = browser.texts(".trace tbody th");
    assert_eq!(rows[..AWKWARD.len()], AWKWARD.map(|name| format!("node {name}")));
}

#[test]
#[ignore = "needs Chromium"]
fn every_layout_fits_a_phone_and_keeps_its_nodes_apart() {
    const OVERLAPS: &str = "[...document.querySelectorAll('.canvas')].flatMap((canvas) => {
        const boxes = [...canvas.querySelectorAll('.node rect, .state rect')].map((it) => it.getBoundingClientRect());
        return boxes.filter((a, at) => boxes.slice(0, at).some((b) =>
            a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom));
    }).length";
    let networks = "ring:2 ring:1000000000 line:1 line:9 star:4 star:30 tree:15 tree:90:3 mesh:4x3 \
        torus:2x2 torus:55x55 complete:5 hypercube:3 random:30:2:1";
    let others = [
        page::<Mutex>("pool:1"),
        page::<Mutex>("pool:3000"),
        page::<TokenRing>("line:3"),
        page::<TwoPhaseCommit>("star:3"),
        family_page::<DiningHasty>(),
        radio_page(),
        page::<TwoPhaseCommit>("bipartite:1+3"),
        page::<splitinv::lamport_mutex::LamportMutex>("complete:2"),
    ];
    let mut browser = Browser::start();
    for page in networks.split_whitespace().map(page::<DiningHasty>).chain(others) {
        browser.open(&page, PHONE);
        let title = browser.evaluate("document.title");
        assert!(!browser.texts("#network .node").is_empty(), "{title}");
        assert!(!browser.texts(".theta .canvas .initial").is_empty(), "{title}");
        assert_eq!(browser.evaluate(OVERLAPS), 0, "{title}");
        let is_narrow = "document.documentElement.scrollWidth <= innerWidth";
        assert_eq!(browser.evaluate(is_narrow), true, "{title}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_follows_the_colour_scheme() {
    let mut browser = Browser::start();
    browser.open(&page::<Mutex>("pool:2"), DESK);
    for (scheme, colour) in [("light", "rgb(245, 246, 248)"), ("dark", "rgb(20, 22, 26)")] {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        browser.call("Emulation.setEmulatedMedia", json!({ "features": features }));
        assert_eq!(browser.evaluate("getComputedStyle(document.body).backgroundColor"), colour);
    }
}
