splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        var q: Queue<bool, 2> = vec![];
        rule a: true => debug_assert!(on);
        rule b: true => println!("here");
        rule c: true => on = assert!(on);
    }
}

fn main() {}
