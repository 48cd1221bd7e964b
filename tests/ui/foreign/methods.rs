splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    fn twice(n: u8) -> i32 { 2 * n }
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        var q: Queue<0..3, 2> = [];
        var list: [bool; 2] = any;
        port left: Wire;
        rule a: opt.is_sone() => {}
        rule b: n.pow(2) == 1 => {}
        rule c: true => q.pop_back();
        rule d: q.first() == None => {}
        rule e: true => for x in list.iter_mut() {}
        rule f: true => q.retain(|x| x > 0);
        rule g: q.iter().find(|x| x > 0) == None => {}
        rule h: n.wrapping_add(1) == 0 => {}
        rule i: n.twice() == 0 => {}
        rule j: left.is_busy() => {}
        rule k: q.iter().sum(1) == 0 => {}
        rule l: q.iter().fold(0, |a, x| a + x) == 0 => {}
        rule m: list.iter().position(|x| x) == None => {}
    }
}

fn main() {}
