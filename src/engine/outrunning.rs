//! Lets a message go on while some of its pieces are still about.

use super::messages::{Form, Ties};
use super::{Context, MessageId};

impl Context {
    /// Moves a message to a new place, and gives that. The pieces keep the old place as their whole,
    /// which then counts for nothing and ends with the last of them.
    pub(super) fn outrun_pieces(&mut self, whole: MessageId) -> MessageId {
        let moved = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.messages.imitate(moved, whole);
        if let Some(number) = self.itinerary(whole).map(|own| own.number) {
            self.messages.follow(moved, self.now).number = number;
        }
        let left_behind = Ties { form: Form::Outrun, ..Ties::default() };
        let ties = std::mem::replace(&mut self.messages[whole].ties, left_behind);
        self.messages[moved].ties = ties;
        self.kinship.carriers += 1;
        let mut kin = std::mem::take(self.kinship.of(whole));
        self.kinship.of(whole).pieces = std::mem::take(&mut kin.pieces);
        match ties.form {
            Form::Attempt => self.kinship.trials[kin.trial].attempt = Some(moved),
            Form::Piece => self.kinship.of(kin.whole).pieces.list(kin.place, Some(moved)),
            _ => {}
        }
        *self.kinship.of(moved) = kin;
        moved
    }
}
