//! The stages together, on the catalogue and on input that no user should write.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::errors::{Checked, Diagnostics};
use crate::{Strategy, check, expand, finish, limits, parse};

const DINING: &str = include_str!("../../../protocols/src/dining.rs");
const MUTEX: &str = include_str!("../../../protocols/src/mutex.rs");
const MUTEX_LAST: &str = include_str!("../../../protocols/src/mutex_last.rs");
/// Between them, these use every construct.
const SAMPLES: &str = include_str!("../../../splitinv-runtime/src/protocol/tests/samples.rs");

/// What each macro call in a source file holds.
fn protocols(source: &str) -> Vec<TokenStream> {
    let tokens: Vec<_> = source.parse::<TokenStream>().unwrap().into_iter().collect();
    let bodies = tokens.windows(3).filter_map(|window| match window {
        [TokenTree::Ident(_), TokenTree::Punct(bang), TokenTree::Group(body)] => {
            (bang.as_char() == '!').then(|| body.stream())
        }
        _ => None,
    });
    bodies.collect()
}

fn compile(tokens: TokenStream) -> (Checked<&'static splitinv_ir::Spec>, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let syntax = parse::protocol(tokens, &mut diagnostics);
    let typed = check::protocol(&syntax, &mut diagnostics).1;
    (typed.and_then(|typed| finish(&typed, Strategy::Tables, &mut diagnostics)), diagnostics)
}

fn errors(tokens: TokenStream) -> Vec<String> {
    let (spec, diagnostics) = compile(tokens);
    let errors: Vec<_> = diagnostics.errors.iter().map(|error| error.message.clone()).collect();
    assert_eq!(spec.is_ok(), errors.is_empty(), "a failure is never silent");
    errors
}

/// For each rule, how many rows its table has, if it has one.
fn table_rows(tokens: TokenStream) -> Vec<Option<usize>> {
    let rules = compile(tokens).0.unwrap().kinds.iter().flat_map(|kind| kind.rules);
    rules.map(|rule| Some(rule.table?.rows.len())).collect()
}

#[test]
fn the_papers_protocols_are_all_tables() {
    let rows = |source| table_rows(protocols(source).remove(0));
    assert_eq!(rows(DINING), [4, 12, 12, 8, 4, 8].map(Some));
    assert_eq!(rows(MUTEX), [3, 6, 3].map(Some));
    assert_eq!(rows(MUTEX_LAST), [3, 6, 3].map(Some));
}

#[test]
fn a_rule_has_no_table_that_would_be_large_or_inexact() {
    let rows = table_rows(quote! {
        protocol P;
        link L { var p: Pid = any; var q: Pid = any; var on: bool = false; }
        process N {
            var a: u8 = 0; var b: u8 = 0; var c: u8 = 0; var d: u8 = 0;
            port ls: [L];
            rule large: a < b => c = d;
            rule copies_a_member(l in ls): true => l.p = l.q;
            rule compares_members(l in ls): l.p == l.q => a = 0;
            rule stores_a_count: true => a = ls.count(|l| l.on);
            rule folds_after_a_store(l in ls): true => { l.on = true; assert!(ls.all(|k| k.on)); }
            rule bounds_a_count: ls.count(|l| l.on) >= 2 => a = 0;
        }
    });
    assert_eq!(rows, [None, None, None, None, None, Some(4)]);
}

#[test]
fn the_samples_exercise_both_forms() {
    let rows: Vec<_> = protocols(SAMPLES).into_iter().flat_map(table_rows).collect();
    let tables = rows.iter().flatten().count();
    assert!(tables >= 20 && rows.len() - tables >= 10, "{tables} of {}", rows.len());
}

/// Drops, repeats or replaces about one token in `rarity`.
fn mutate(
    tokens: TokenStream,
    pool: &[TokenTree],
    rarity: u32,
    rng: &mut fastrand::Rng,
) -> TokenStream {
    let mutants = tokens.into_iter().flat_map(|token| match (rng.u32(..3 * rarity), token) {
        (0, _) => vec![],
        (1, token) => vec![token, pool[rng.usize(..pool.len())].clone()],
        (2, token) => {
            let like = |other: &&TokenTree| {
                std::mem::discriminant(*other) == std::mem::discriminant(&token)
            };
            pool[rng.usize(..pool.len())..].iter().find(like).cloned().into_iter().collect()
        }
        (_, TokenTree::Group(group)) => {
            vec![Group::new(group.delimiter(), mutate(group.stream(), pool, rarity, rng)).into()]
        }
        (_, token) => vec![token],
    });
    mutants.collect()
}

fn every_token(tokens: TokenStream, pool: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            every_token(group.stream(), pool);
        }
        pool.push(token);
    }
}

#[test]
fn damaged_protocols_expand_without_a_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut refused, mut accepted) = (0, 0);
    for original in [DINING, MUTEX_LAST, SAMPLES].into_iter().flat_map(protocols) {
        let mut pool = Vec::new();
        every_token(original.clone(), &mut pool);
        for _ in 0..150 {
            let mutant =
                mutate(original.clone(), &pool, pool.len() as u32 / rng.u32(1..6), &mut rng);
            let sound = errors(mutant.clone()).is_empty();
            let output = expand(quote!(runtime #mutant), Strategy::Tables).to_string();
            assert_eq!(output.contains("compile_error"), !sound);
            *if sound { &mut accepted } else { &mut refused } += 1;
        }
    }
    assert!(refused > 500 && accepted > 50, "{refused} refused, {accepted} accepted");
}

#[test]
fn each_limit_is_one_error() {
    let rule =
        |body: String| format!("process N {{ var x: u8 = 0; rule r: true => {{ {body} }} }}");
    let numbered = |count, each: fn(usize) -> String| (0..count).map(each).collect::<String>();
    let arms = numbered(1000, |at| format!("{at} => x = 1,"));
    let consts = numbered(1000, |at| format!("const C{at} = C{};", at + 1));
    let variants = numbered(limits::NAMES + 9, |at| format!("V{at},"));
    let cases = [
        (rule(format!("x = {}1{};", "(".repeat(500), ")".repeat(500))), "brackets nest"),
        (rule(format!("x = {}1;", "-".repeat(5000))), "levels deep"),
        (rule(format!("x = x{};", " + x".repeat(5000))), "levels deep"),
        (rule(format!("x = x{};", ".min(1)".repeat(5000))), "levels deep"),
        (rule(format!("{}{{}}", "if x == 0 {} else ".repeat(5000))), "levels deep"),
        (rule(format!("match x {{ {arms} _ => {{}} }}")), "levels deep"),
        (rule(format!("let a = 0; {}", "let a = [a];".repeat(500))), "other types nest"),
        (rule(format!("let a: {}u8 = 0;", "Option<".repeat(5000))), "levels deep"),
        (format!("process N {{}} enum E {{ {variants} }}"), "names"),
    ];
    // As much stack as rustc gives a macro.
    let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        let errors = |items| errors(format!("protocol P; {items}").parse().unwrap());
        for (items, expected) in cases {
            let errors = errors(items);
            assert!(
                matches!(&errors[..], [only] if only.contains(expected)),
                "{expected}: {errors:?}"
            );
        }
        let chained = errors(format!("process N {{}} {consts} const C1000 = 0;"));
        assert!(!chained.is_empty() && chained.iter().all(|error| error.contains("levels deep")));
    });
    thread.unwrap().join().unwrap();
}
