use splitinv_runtime::protocol;

protocol! {
    /// German's directory protocol, after the rules of Cubicle's german.cub; the served client is a mark on its link.
    pub protocol German;
    enum Line { Invalid, Shared, Exclusive }
    enum Request { Read, Write }
    enum Reply { Invalidate, GrantShared, GrantExclusive }
    link Channel {
        var request: Option<Request> = None;
        var reply: Option<Reply> = None;
        var ack: bool = false;
        var sharer: bool = false;
        var to_invalidate: bool = false;
        var served: bool = false;
    }
    process Home {
        var command: Option<Request> = None;
        var exclusive: bool = false;
        port clients: [Channel];
        rule accept(c in clients): command == None && c.request.is_some() => {
            command = c.request;
            c.request = None;
            for d in clients { d.to_invalidate = d.sharer; d.served = d == c; }
        }
        rule invalidate(c in clients): c.reply == None && c.to_invalidate
            && (command == Some(Write) || (command == Some(Read) && exclusive)) => { c.reply = Some(Invalidate); c.to_invalidate = false; }
        rule acknowledge(c in clients): c.ack && command != None => { c.ack = false; c.sharer = false; exclusive = false; }
        rule grant_shared(c in clients): c.served && command == Some(Read) && !exclusive && c.reply == None
            => { c.reply = Some(GrantShared); c.sharer = true; command = None; }
        rule grant_exclusive(c in clients): c.served && command == Some(Write) && c.reply == None && clients.all(|d| !d.sharer)
            => { c.reply = Some(GrantExclusive); c.sharer = true; exclusive = true; command = None; }
    }
    process Client {
        var line: Line = Invalid;
        port home: Channel;
        rule ask_shared: line == Invalid && home.request == None => home.request = Some(Read);
        rule ask_exclusive: line != Exclusive && home.request == None => home.request = Some(Write);
        rule give_up: home.reply == Some(Invalidate) && !home.ack => { home.reply = None; home.ack = true; line = Invalid; }
        rule take_shared: home.reply == Some(GrantShared) => { home.reply = None; line = Shared; }
        rule take_exclusive: home.reply == Some(GrantExclusive) => { home.reply = None; line = Exclusive; }
    }
    invariant coherent(a: Client, b: Client): a.line != Exclusive || b.line == Invalid;
}
