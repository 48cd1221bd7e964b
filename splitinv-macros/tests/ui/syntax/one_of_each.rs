splitinv_runtime::protocol! {
    protocol P;
    shared { ghost seen: bool = any; initially: seen; }
    link Wire { end var x: bool = any; initially: x; }
    process Node {
        var on: bool = any;
        end var near: bool = false;
        terminal: on;
        terminal: !on;
        initially: !on;
        initially: on;
    }
}

fn main() {}
