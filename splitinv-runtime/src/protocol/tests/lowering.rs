//! `match`, arrays and options mean what they do in Rust, and lose no fault in being flattened.

use splitinv_ir::{
    Argument, CellId, Expr, Frame, Interpreter, Interval, KindId, Op, Outcome, Owner, Place,
};

use super::{Twin, fire};
use crate::protocol::Decode;
use crate::{Pid, Protocol};

both_forms! {
    protocol Worked;
    const PRIMES: [u8; 3] = [2, 3, 5];
    const THREE = PRIMES[1];
    enum Door { Open, Shut }
    enum Valve { Shut, Open, None }
    process Bench {
        var n: -9..=9 = 0;
        var list: [0..4; 3] = [1, 2, 0];
        var grid: [[0..9; 3]; 2] = [[0, 1, 2], [3, 4, 5]];
        var deep: Option<Option<-1..2>> = Some(None);
        var pair: Option<[Option<bool>; 2]> = Some([None, Some(true)]);
        var door: Door = Open;
        var valve: Valve = None;
        var start: [0..9; 2] = [index, index + 1];

        rule simple: door == Open => n = 1;
        rule classify(v in -9..=9): true => n = match v {
            ..0 => -1,
            0 | THREE => 0,
            x if x % 2 == 0 => x / 2,
            1..=5 => 7,
            _ => 9,
        };
        rule peel: true => n = match deep { None => 1, Some(None) => 2, Some(Some(x)) => x };
        rule bind_then_store: true => match list { [a, b, _] => { list = [0; 3]; n = a * 3 + b; } }
        rule rotate: true => list = [list[1], list[2], list[0]];
        rule index_by_self: true => grid[grid[0][0]] = [1, grid[0][0], 8];
        rule look_up(i in -1..3, j in 0..4): true => n = grid[i][j];
        rule constant(i in 0..4): true => n = PRIMES[i];
        rule keep_copy: true => { let old = list; list[0] = 3; n = old[0]; }
        rule folds: grid.all(|row| row.any(|x| x > 1)) => n = list.count(|x| x > 0);
        rule nones(v in 0..3): true => {
            let x = if v == 0 { None } else { Some(None) };
            deep = if v == 2 { Some(Some(-1)) } else { x };
        }
        rule clear: pair != Some([None; 2]) && pair.unwrap()[0].is_none() => pair = None;
        rule variants: Open == door && valve == None => {
            valve = Shut;
            door = if n == 0 { Shut } else { door };
        }
        rule truncate: true => { n = -7 / 2; list[0] = 2 + (n - 4) % 3; }
        rule narrow(v in 0..4): true => { let small: Option<0..3> = Some(v); n = small.unwrap(); }

        rule short_circuits: n != 0 && 1 / n == 1 || n == 0 => n = if n == 0 { 4 } else { 1 / n };
        rule any_goes_on: list.any(|x| 2 / x == 2) => {}
        rule all_goes_on: list.all(|x| 2 / x == 0) => {}
        rule some_is_evaluated: Some(1 / n).is_some() => {}
        rule unused_element: [1, 1 / n][0] == 1 => {}
        rule unequal_already: [0, 1 / n] == [1, 1] => {}
        rule unused_scrutinee: matches!(1 / n, _) => {}
        rule unused_local: true => { let _ = deep.unwrap().unwrap(); }
        rule unused_array: [1 / n; 2].all(|_| true) => {}
    }
}

fn initial() -> Frame {
    let mut frame = Frame::default();
    let numbers = splitinv_ir::Numbers { index: Interval::exactly(4), ..Default::default() };
    Interpreter::new(Worked::SPEC)
        .seed(&Worked::SPEC.kinds[0].record, numbers, &mut frame)
        .unwrap();
    frame.push_node(KindId(0), 0);
    frame
}

fn decode(frame: &Frame) -> Bench {
    Bench::decode(&frame.cells, &Pid::Other)
}

/// The state after one step from the initial state.
fn after(rule: &str, values: &[i64]) -> Result<Bench, Outcome> {
    let at = Worked::UNTABULATED.kinds[0].rules.iter().position(|it| it.name == rule).unwrap();
    let arguments: Vec<_> = values.iter().map(|&value| Argument::Value(value)).collect();
    match fire::<Worked>(KindId(0), at, &arguments, &initial()) {
        (Outcome::Fired, frame) => Ok(decode(&frame)),
        (outcome, _) => Err(outcome),
    }
}

fn n_after(rule: &str, values: &[i64]) -> Result<i8, Outcome> {
    after(rule, values).map(|bench| bench.n)
}

const START: Bench = Bench {
    n: 0,
    list: [1, 2, 0],
    grid: [[0, 1, 2], [3, 4, 5]],
    deep: Some(None),
    pair: Some([None, Some(true)]),
    door: Door::Open,
    valve: Valve::None,
    start: [4, 5],
};

#[test]
fn initial_values_decode_as_written() {
    assert_eq!(decode(&initial()), START);
}

#[test]
fn a_simple_guard_stays_simple() {
    let Expr::Binary(Op::Eq, Expr::Read(place), Expr::Int(0)) =
        Worked::SPEC.kinds[0].rules[0].guard
    else {
        panic!("the guard is one comparison");
    };
    assert!(matches!(place, Place { owner: Owner::Node(_), cell: CellId(13), offset: None }));
}

#[test]
fn a_match_takes_its_first_arm_that_fits() {
    for (value, class) in [(-9, -1), (-1, -1), (0, 0), (1, 7), (3, 0), (4, 2), (5, 7), (7, 9)] {
        assert_eq!(n_after("classify", &[value]), Ok(class), "{value}");
    }
    assert_eq!(n_after("peel", &[]), Ok(2));
}

#[test]
fn bindings_and_locals_are_copies() {
    assert_eq!(after("bind_then_store", &[]), Ok(Bench { n: 5, list: [0; 3], ..START }));
    assert_eq!(after("keep_copy", &[]), Ok(Bench { n: 1, list: [3, 2, 0], ..START }));
}

#[test]
fn an_assignment_reads_everything_before_it_stores() {
    assert_eq!(after("rotate", &[]), Ok(Bench { list: [2, 0, 1], ..START }));
    assert_eq!(after("index_by_self", &[]), Ok(Bench { grid: [[1, 0, 8], [3, 4, 5]], ..START }));
}

#[test]
fn each_index_is_checked_against_its_own_length() {
    assert_eq!(n_after("look_up", &[1, 2]), Ok(5));
    assert_eq!(n_after("look_up", &[0, 1]), Ok(1));
    for outside in [[0, 3], [-1, 3], [2, 0]] {
        assert_eq!(n_after("look_up", &outside), Err(Outcome::Fault));
    }
    let primes = [0, 1, 2, 3].map(|at| n_after("constant", &[at]));
    assert_eq!(primes, [Ok(2), Ok(3), Ok(5), Err(Outcome::Fault)]);
}

#[test]
fn arrays_fold() {
    assert_eq!(n_after("folds", &[]), Ok(2));
}

#[test]
fn a_bare_none_takes_the_depth_and_width_of_its_place() {
    let deep = [0, 1, 2].map(|value| after("nones", &[value]).unwrap().deep);
    assert_eq!(deep, [None, Some(None), Some(Some(-1))]);
    assert_eq!(after("clear", &[]), Ok(Bench { pair: None, ..START }));
}

#[test]
fn a_bare_variant_takes_the_enum_of_its_place() {
    assert_eq!(after("variants", &[]), Ok(Bench { door: Door::Shut, valve: Valve::Shut, ..START }));
}

#[test]
fn division_truncates() {
    assert_eq!(after("truncate", &[]), Ok(Bench { n: -3, list: [1, 2, 0], ..START }));
}

#[test]
fn a_typed_local_faults_outside_its_type() {
    assert_eq!([2, 3].map(|value| n_after("narrow", &[value])), [Ok(2), Err(Outcome::Fault)]);
}

#[test]
fn only_logic_and_branches_skip_a_fault() {
    assert_eq!(n_after("short_circuits", &[]), Ok(4));
    let rules = Worked::SPEC.kinds[0].rules.iter().map(|rule| rule.name);
    let faulting: Vec<_> = rules.skip_while(|&name| name != "any_goes_on").collect();
    assert_eq!(faulting.len(), 8);
    for rule in faulting {
        assert_eq!(after(rule, &[]), Err(Outcome::Fault), "{rule}");
    }
}
