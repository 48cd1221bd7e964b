protocol! {
    /// Messages between the two ends of a link, in a queue and in a bag.
    protocol Post;
    enum Letter { Ping(0..20), Pong { from: 0..3, late: bool }, Bye }
    struct Row { count: 0..3, best: Option<(bool, 0..2)> }

    link Route {
        end var inbox: Queue<Letter, 1> = [];
        end var speaks: bool = index < peer.index;
        var heard: Bag<0..2, 2> = [];
    }
    process Office {
        var rows: [Row; 2] = [Row { count: 0, best: None }; 2];
        port routes: [Route];

        rule ping(r in routes, to in 0..nodes): r.speaks && to == index + 1 => {
            r.speaks = false;
            r.peer.inbox.push_back(Ping(to));
        }
        rule pong(r in routes, letter in r.inbox): let Ping(to) = letter && r.peer.inbox.is_empty() => {
            r.inbox.clear();
            r.heard.insert(to % 2);
            r.peer.inbox.push_back(Pong { from: index, late: to < index });
        }
        fair rule file(r in routes): let Some(Pong { from, late }) = r.inbox.front() => {
            r.inbox.pop_front();
            r.heard.insert(0);
            rows[from % 2].count = (rows[from % 2].count + 1).min(2);
            rows[from % 2].best = rows[from % 2].best.max(Some((late, from / 2)));
        }
        terminal: routes.all(|r| r.heard.is_full());
    }
    requires nodes <= 3;

    invariant one_speaks(a: Office): a.routes.all(|r| !(r.speaks && r.peer.speaks));
    invariant few: Route.iter().map(|r| r.heard.len()).sum() <= 2 * nodes;
    invariant at_most_all: Office.count(|o| o.routes.any(|r| r.speaks && r.peer.speaks)) == 0;
    sometimes filed: Office.iter().map(|o| o.rows[1].count).max() == Some(1);
    eventually answered(a: Office): a.routes.all(|r| r.heard.is_full());
}
