//! The shapes of a diagram: routes that part and meet, loops, and pairs of blocks round a stretch.

use super::Builder;

impl Builder {
    pub(super) fn stage(&mut self, next: &str, depth: usize) -> String {
        if depth == 2 || self.dice.chance(0.55) {
            return self.station(next);
        }
        let depth = depth + 1;
        match self.dice.whole(0, 10) {
            0 | 1 => self.routes(next, depth),
            2 => self.array(next),
            3 => self.fork(next, depth),
            4 => self.split(next, depth),
            5 => self.batch(next, depth),
            6 => self.copy(next, depth),
            7 => self.frames(next, depth),
            8 => self.feedback(next, depth),
            _ => self.acquire(next, depth),
        }
    }

    fn routes(&mut self, next: &str, depth: usize) -> String {
        let mut ends = [next.to_owned(), next.to_owned()];
        if self.dice.chance(0.4) {
            let mux = self.mux(next, 2);
            ends = [format!("{mux}.in1"), format!("{mux}.in2")];
        }
        let kind = self.dice.pick(&["branch", "switch", "dmux", "dmux", "dmux"]);
        let router = self.add(kind);
        for end in ends {
            let entry = self.stage(&end, depth);
            self.deck.block(&router).out(&entry);
        }
        if kind == "switch" {
            self.maybe_signal(1.0, &router, "select");
        } else if kind == "dmux" && !self.maybe(0.5, &router, "by", &["shortest_queue"]) {
            self.maybe(0.5, &router, "pin", &["x > 1 ? 2 : 1"]);
        }
        router
    }

    fn array(&mut self, next: &str) -> String {
        let router = self.add("dmux");
        self.maybe(0.6, &router, "by", &["shortest_queue"]);
        let servers = self.add_owned("server", &router);
        let time = self.work(1.5);
        self.deck.block(&servers).set("copies", 3).set("time", time).out(next);
        self.limit_queue(&servers);
        self.deck.block(&router).out(&servers);
        router
    }

    fn fork(&mut self, next: &str, depth: usize) -> String {
        let fork = self.add("fork");
        let join = self.closing("join", &fork, next);
        self.two_ways(&fork, [&join, &join], depth);
        fork
    }

    fn copy(&mut self, next: &str, depth: usize) -> String {
        let copy = self.add("copy");
        let user = self.add("user");
        self.two_ways(&copy, [next, &user], depth);
        copy
    }

    /// The second way begins with a delay, since no rule says which of two twins goes first.
    fn two_ways(&mut self, block: &str, ends: [&str; 2], depth: usize) {
        let first = self.stage(ends[0], depth);
        let second = self.stage(ends[1], depth);
        let delay = self.closing("delay", block, &second);
        let time = self.work(0.3);
        self.set(&delay, "time", time);
        self.deck.block(block).out(&first).out(&delay);
    }

    fn split(&mut self, next: &str, depth: usize) -> String {
        let split = self.enclose("split", "join", next, depth);
        if !self.has_ties {
            self.maybe(0.4, &split, "room", &["700 bit"]);
        }
        split
    }

    fn batch(&mut self, next: &str, depth: usize) -> String {
        let batch = self.enclose("batch", "unbatch", next, depth);
        let count = self.dice.whole(2, 3);
        self.set(&batch, "count", count);
        self.maybe_time(0.5, &batch, "timeout", 2.0);
        batch
    }

    fn frames(&mut self, next: &str, depth: usize) -> String {
        let pack = self.add("format_converter");
        let unpack = self.closing("format_converter", &pack, next);
        self.set(&unpack, "unpack", true);
        let inside = self.stage(&unpack, depth);
        self.deck.block(&pack).set("frame", "2000 bit").out(&inside);
        self.maybe_time(0.5, &pack, "timeout", 2.0);
        pack
    }

    fn feedback(&mut self, next: &str, depth: usize) -> String {
        let kind = self.dice.pick(&["branch", "dmux"]);
        let router = self.add(kind);
        let entry = self.stage(&router, depth);
        let back = self.closing("delay", &router, &entry);
        let time = self.work(0.3);
        self.set(&back, "time", time);
        self.deck.block(&router).out(next).out(&back);
        if kind == "branch" {
            self.set(&router, "probabilities", "[0.7, 0.3]");
        }
        entry
    }

    fn acquire(&mut self, next: &str, depth: usize) -> String {
        let resource = self.resource("resource");
        let acquire = self.add("acquire");
        let release = self.closing("release", &acquire, next);
        self.set(&release, "resource", &resource);
        let inside = self.stage(&release, depth);
        self.deck.block(&acquire).set("resource", &resource).out(&inside);
        if self.dice.chance(0.3) {
            self.deck.block(&acquire).wire("busy", next);
        }
        acquire
    }

    fn enclose(
        &mut self,
        open: &'static str,
        close: &'static str,
        next: &str,
        depth: usize,
    ) -> String {
        let first = self.add(open);
        let last = self.closing(close, &first, next);
        let inside = self.stage(&last, depth);
        self.deck.block(&first).out(&inside);
        first
    }

    fn closing(&mut self, kind: &'static str, owner: &str, next: &str) -> String {
        let name = self.add_owned(kind, owner);
        self.deck.block(&name).out(next);
        name
    }
}
