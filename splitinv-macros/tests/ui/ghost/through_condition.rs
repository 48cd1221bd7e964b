splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        ghost seen: bool = false;
        rule a: true => if seen { seen = false; } else { on = true; }
        rule b: true => match seen { true => n = 0, false => {} }
        rule c: true => match n { 0 if seen => {} _ => n = 0 }
    }
}

fn main() {}
