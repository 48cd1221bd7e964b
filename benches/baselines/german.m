-- The protocol of ../workloads/german.rs for Rumur. The benchmark fills in the number of clients.
type
  Client: scalarset(CLIENTS);
  Request: enum { NoRequest, Read, Write };
  Reply: enum { NoReply, Invalidate, GrantShared, GrantExclusive };
  Line: enum { Invalid, Shared, Exclusive };
  Flags: array [Client] of boolean;

var
  command: Request;
  exclusive: boolean;
  line: array [Client] of Line;
  request: array [Client] of Request;
  reply: array [Client] of Reply;
  ack, sharer, to_invalidate, served: Flags;

startstate begin
  command := NoRequest;
  exclusive := false;
  for c: Client do
    line[c] := Invalid; request[c] := NoRequest; reply[c] := NoReply;
    ack[c] := false; sharer[c] := false; to_invalidate[c] := false; served[c] := false;
  end;
end;

ruleset c: Client do
  -- The home's rules.
  rule "accept" command = NoRequest & request[c] != NoRequest ==> begin
    command := request[c];
    request[c] := NoRequest;
    for d: Client do to_invalidate[d] := sharer[d]; served[d] := (d = c); end;
  end;
  rule "invalidate"
    reply[c] = NoReply & to_invalidate[c] & (command = Write | (command = Read & exclusive)) ==> begin
    reply[c] := Invalidate; to_invalidate[c] := false;
  end;
  rule "acknowledge" ack[c] & command != NoRequest ==> begin
    ack[c] := false; sharer[c] := false; exclusive := false;
  end;
  rule "grant_shared" served[c] & command = Read & !exclusive & reply[c] = NoReply ==> begin
    reply[c] := GrantShared; sharer[c] := true; command := NoRequest;
  end;
  rule "grant_exclusive"
    served[c] & command = Write & reply[c] = NoReply & !(exists d: Client do sharer[d] end) ==> begin
    reply[c] := GrantExclusive; sharer[c] := true; exclusive := true; command := NoRequest;
  end;

  -- The client's.
  rule "ask_shared" line[c] = Invalid & request[c] = NoRequest ==> begin request[c] := Read; end;
  rule "ask_exclusive" line[c] != Exclusive & request[c] = NoRequest ==> begin request[c] := Write; end;
  rule "give_up" reply[c] = Invalidate & !ack[c] ==> begin
    reply[c] := NoReply; ack[c] := true; line[c] := Invalid;
  end;
  rule "take_shared" reply[c] = GrantShared ==> begin reply[c] := NoReply; line[c] := Shared; end;
  rule "take_exclusive" reply[c] = GrantExclusive ==> begin
    reply[c] := NoReply; line[c] := Exclusive;
  end;
end;

invariant "coherent"
  forall a: Client do forall b: Client do
    (a != b & line[a] = Exclusive) -> line[b] = Invalid
  end end;
