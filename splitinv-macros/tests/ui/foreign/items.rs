splitinv_runtime::protocol! {
    protocol P;
    use std::fmt;
    impl P {}
    trait Named {}
    mod inner {}
    static COUNT: u8 = 0;
    struct Holder<T> { value: T }
    enum Code { Low = 1 }
    process Node {}
}

fn main() {}
