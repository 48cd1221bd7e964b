splitinv_runtime::protocol! {
    protocol P;
    struct Point {}
    struct List { next: Option<List> }
    struct Owned { by: Pid }
    type Never = Queue<bool, 0>;
    type Wide = Set<u16>;
    type Huge = Queue<(u16, u16, u16), 2>;
    type Long = (u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8);
    type Map = HashMap<u8, u8>;
    type Id = 0..nodes;
    process Node {}
}

fn main() {}
