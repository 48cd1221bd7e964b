splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    enum Mode { On }
    struct Top(1..3);
    fn twice(n: u8) -> i32 { 2 * n }
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        var q: Queue<0..3, 2> = [];
        var list: [bool; 2] = any;
        port left: Wire;
        port wires: [Wire];
        rule a: opt.is_sone() => {}
        rule b: n.pow(2) == 1 => {}
        rule c: true => q.pop_back();
        rule d: q.first() == None => {}
        rule e: true => for x in list.iter_mut() {}
        rule f: true => q.retain(|x| x > 0);
        rule g: wires.iter().find(|_| true).is_some() => {}
        rule h: n.wrapping_add(1) == 0 => {}
        rule i: n.twice() == 0 => {}
        rule j: left.is_busy() => {}
        rule k: q.iter().sum(1) == 0 => {}
        rule l: q.iter().fold(0, |a, x| a + x) == 0 => {}
        rule m: list.iter().flat_map(|x| q.iter()).count() == 0 => {}
        rule o: q.iter().flatten().count() == 0 => {}
        rule p: opt.zip(n).is_some() => {}
        rule r: true => opt.get_or_insert(1);
        rule s: true => n = Queue::new();
        rule t: true => { let empty = Default::default(); }
        rule u: true => { let mail: [Queue<bool, 2>; 3] = []; }
        rule v: true => { let mode: Mode = Default::default(); }
        rule x: true => { let top: Top = Top::default(); }
        rule y: list[..1] == list[0..1] => {}
        rule z: list[1..] == list => {}
        rule aa: q.starts_with(q) => {}
        rule ab: opt.take_if(|x| x > 0).is_some() => {}
        rule ac: q.iter().map_while(|x| opt).count() == 0 => {}
        rule ad: (n > 0).then(1).is_some() => {}
        rule ae: opt.expect(1) == 0 => {}
        rule af: opt.is_some_and(|| true) => {}
        rule ag: true => (n > 0).then(|| n = 0);
        rule ah: true => q.iter().for_each(|x| n = x);
        rule w: std::mem::take(n) == 0 => {}
        fn first() -> bool { return true; }
    }
}

fn main() {}
