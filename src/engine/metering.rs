//! What a mechanism tells the instruments, where its actions do not show it.

use super::{Context, Message, MessageId, Ticks};

impl Context {
    /// A message leaves after this time in the block.
    #[inline(always)]
    pub fn spent(&mut self, id: MessageId, time: Ticks) {
        let class = self.messages[id].class;
        self.own().spent(class, time);
    }

    /// Counts something that is particular to the element, such as a timeout.
    pub fn count(&mut self, what: &'static str) {
        let counts = &mut self.own().counts;
        match counts.iter_mut().find(|(name, _)| *name == what) {
            Some((_, count)) => *count += 1,
            None => counts.push((what, 1)),
        }
    }

    /// The messages that wait or are served in a block.
    pub fn occupancy(&self, block: usize) -> f64 {
        let other = &self.instruments[block];
        other.queue.level() + other.busy.level() + other.blocked.level()
    }

    /// How many of the block's units are at work.
    #[inline(always)]
    pub fn busy(&mut self, units: f64) {
        let (now, own) = (self.now, self.own());
        own.busy.update(now, if units < own.full_scale { units } else { own.full_scale });
    }

    /// How many of the block's units are held up by a full block.
    #[inline]
    pub fn blocked(&mut self, units: f64) {
        let (now, own) = (self.now, self.own());
        own.blocked.update(now, if units < own.full_scale { units } else { own.full_scale });
    }

    #[inline(always)]
    pub fn queued(&mut self, length: usize) {
        let now = self.now;
        // Through i64, which the processor converts in one step.
        self.own().queue.set(now, length as i64 as f64);
    }

    /// A message leaves the queue, which then has this length.
    #[inline(always)]
    pub fn dequeued(&mut self, id: MessageId, length: usize) {
        self.begin_service(id, Some(length));
    }

    /// A message's wait is over, and its service begins.
    #[inline(always)]
    pub fn starts(&mut self, id: MessageId) {
        self.begin_service(id, None);
    }

    #[inline(always)]
    fn begin_service(&mut self, id: MessageId, length: Option<usize>) {
        let (now, Message { entered, ties, .. }) = (self.now, self.messages[id]);
        let own = self.own();
        length.into_iter().for_each(|length| own.queue.set(now, length as i64 as f64));
        own.wait.add(now - entered);
        if ties.is_followed {
            self.note_wait(id, now - entered, true);
        }
    }

    /// A message is done here, and had to wait for this much of its time.
    #[inline(always)]
    pub fn was_kept(&mut self, id: MessageId, time: Ticks) {
        self.waited(time);
        if self.is_followed(id) {
            self.note_wait(id, time, false);
        }
    }

    #[inline(always)]
    pub fn waited(&mut self, time: Ticks) {
        self.own().wait.add(time);
    }

    /// Work has arrived: units times their time.
    #[inline(always)]
    pub fn offered(&mut self, work: Ticks) {
        self.own().offered += work;
    }

    #[inline]
    pub fn stored(&mut self, bits: f64) {
        let now = self.now;
        self.own().storage.update(now, bits);
    }

    /// A message that stays elsewhere begins to use this block.
    pub fn visit_begins(&mut self) {
        self.own().entered += 1;
    }

    pub fn visit_ends(&mut self, size: f64, time: Ticks) {
        self.own().left.count(size);
        self.own().transit.add(time);
    }
}
