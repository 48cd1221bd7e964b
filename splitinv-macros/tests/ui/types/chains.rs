splitinv_runtime::protocol! {
    protocol P;
    link Wire { var load: u8 = 0; }
    process Node {
        var list: [u8; 2] = any;
        port wires: [Wire];
        rule a: list.iter().map(|x| x + 1) == 0 => {}
        rule b: wires.iter().enumerate().all(|(i, w)| i < w.load) => {}
        rule c: true => { let mut n = 0; assert!(list.all(|x| { n += x; true })); }
        rule d: list.iter().map(|x| x << 54).sum() * 4 > 0 => {}
    }
}

fn main() {}
