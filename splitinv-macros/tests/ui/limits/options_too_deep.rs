splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<Option<bool>>>>>>>>>>>>>>>>> = None;
    }
}

fn main() {}
