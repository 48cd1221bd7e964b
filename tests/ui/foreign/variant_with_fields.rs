splitinv_runtime::protocol! {
    protocol P;
    enum Message { Ping(u8) }
    enum Code { Low = 1 }
    process Node {}
}

fn main() {}
