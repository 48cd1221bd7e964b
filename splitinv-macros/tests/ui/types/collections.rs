splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var q: Queue<0..3, 2> = [];
        var long: Queue<0..3, 3> = [];
        var s: Set<0..3> = [];
        rule a: q.pop_front().is_some() => {}
        rule b: s[0] == 0 => {}
        rule c: q < q => {}
        rule d: true => long = q;
        rule e: true => { let empty = []; }
        rule f: s.insert(1) => {}
        rule g: true => q = Queue::new(2);
        rule h: s.contains(true) => {}
        rule i(x in q.iter().filter(|x| x > 0)): true => {}
    }
}

fn main() {}
