splitinv_runtime::protocol! {
    protocol P;
    struct Vote { round: 0..3, yes: bool }
    enum Message { Ack, Request(0..3), Grant { term: 0..3 } }
    type Round = 0..3;
    process Node {
        var vote: Vote = any;
        var m: Message = Ack;
        var q: Queue<bool, 1> = [true, false];
        rule a: true => m = Ack(1);
        rule b: true => m = Request { at: 1 };
        rule c: true => m = Grant(1);
        rule d: true => m = Request;
        rule e: true => m = Request(1, 2);
        rule f: true => m = Grant { ..m };
        rule g: true => vote = Vote { round: 0, round: 1, yes: true };
        rule h: true => vote = Vote { rond: 0, yes: true };
        rule i: true => vote = Vote { round: 0 };
        rule j: m.term == 0 => {}
        rule k: Round(1) == 1 => {}
        rule l: Vote == vote => {}
    }
}

fn main() {}
