//! The ampervariables of GPSS/H, and the cards that steer its runs: LET, DO and IF.

use super::actions::Operands;
use super::assembler::Assembler;
use super::names::{Read, is_name};
use super::parser::Purpose;
use super::{Action, Attribute, Cell, Command, Kind, Matrix, Operator, Term};
use crate::deck::{Problem, Problems, Span, Word};
use crate::gpss::cards::{Card, Operation};
use crate::text::spelling::fold;

/// A DO or an IF whose end has not come yet.
pub struct Open {
    span: Span,
    /// The jump that skips the part which is being read. An ELSE has none.
    skip: Option<usize>,
    /// The jumps that end the earlier branches of an IF.
    exits: Vec<usize>,
    /// What a DO does before it turns back.
    next_round: Option<Command>,
}

impl Operands<'_, '_> {
    /// The two sides of `&NAME=value`.
    fn sides(&mut self) -> Read<(Term, Term)> {
        let word = self.need(0, "an ampervariable and its value, as in &I=1")?;
        let at = word.text.find('=').ok_or_else(|| self.sets_nothing())?;
        let side =
            |range: std::ops::Range<usize>| Word::new(&word.text[range.clone()], word.place(range));
        Ok((
            self.names.term(&side(0..at), Purpose::Real)?,
            self.names.term(&side(at + 1..word.text.len()), Purpose::Listed)?,
        ))
    }

    fn sets_nothing(&self) -> Problem {
        let fix = "write &NAME=value; outside a block, a savevalue is set by INITIAL";
        Problem::at(&self.card.span, "this sets no ampervariable", fix)
    }

    fn assignment(&mut self) -> Read<(Cell, Term)> {
        match self.sides()? {
            (Term::Cell(cell), value) => Ok((*cell, value)),
            _ => Err(self.sets_nothing()),
        }
    }

    /// BLET may set a parameter or a savevalue too.
    pub fn blet(&mut self) -> Read<Action> {
        let can_be_set = |kind| {
            Kind::SAVEVALUES.contains(&kind)
                || matches!(kind, Kind::Parameter | Kind::FloatParameter)
        };
        match self.sides()? {
            (Term::Cell(cell), value) => Ok(Action::StoreCell { cell: *cell, sign: None, value }),
            (Term::Of(Attribute::Value, target), value) if can_be_set(target.kind) => {
                Ok(Action::Store { target, sign: None, value, factor: None })
            }
            _ => Err(self.sets_nothing()),
        }
    }
}

impl Assembler {
    pub fn declare_ampervariables(&mut self, card: &Card) -> Read<()> {
        for word in &card.operands {
            let (name, size) = word.text.split_once('(').unwrap_or((&word.text, ""));
            if !name.strip_prefix('&').is_some_and(is_name) {
                let cause = format!("`{name}` cannot name an ampervariable");
                return Err(Problem::at(
                    &word.span,
                    cause,
                    "write &NAME, or &NAME(5) for an array",
                ));
            }
            let size = size.strip_suffix(')').map(|size| Word::new(size, word.span.clone()));
            let rows =
                size.as_ref().map_or(Ok(1), |it| self.names.count(it, 1.0..=1e5, "its size"))?
                    as usize;
            self.names.spend(rows, word)?;
            let number = self.names.number_of(name);
            let slot = self.names.directory.enter(Kind::Matrix, number, Some(name));
            self.names.ampervariables.insert(fold(name), (slot, size.is_some()));
            let is_real = card.operation == Operation::Real;
            self.add(card, Command::Define(Kind::Matrix, slot, self.program.matrices.len()));
            self.program.matrices.push(Matrix { rows, columns: 1, is_real });
        }
        Ok(())
    }

    pub fn steer(&mut self, card: &Card) -> Read<()> {
        use Operation as O;
        let mut operands = Operands { card, names: &mut self.names };
        operands.at_most(if card.operation == O::Do { 3 } else { 1 })?;
        let mut open =
            Open { span: card.span.clone(), skip: None, exits: Vec::new(), next_round: None };
        let condition = match card.operation {
            O::Let => {
                let (cell, value) = operands.assignment()?;
                self.add(card, Command::Let(cell, value));
                return Ok(());
            }
            O::Do => {
                let (cell, first) = operands.assignment()?;
                let last =
                    operands.names.term(operands.need(1, "the last value")?, Purpose::Real)?;
                let step = operands.term(2, Purpose::Real)?.unwrap_or(Term::Number(1.0));
                let index = Term::Cell(Box::new(cell.clone()));
                open.next_round = Some(Command::Let(
                    cell.clone(),
                    index.clone().joined(Operator::Add, step.clone()),
                ));
                self.add(card, Command::Let(cell, first));
                let ahead = last.joined(Operator::Subtract, index).joined(Operator::Multiply, step);
                Some(ahead.joined(Operator::Compare([false, true, true]), Term::Number(0.0)))
            }
            O::If | O::Elseif => {
                Some(operands.names.term(operands.need(0, "a condition")?, Purpose::Real)?)
            }
            _ => None,
        };
        if !matches!(card.operation, O::Do | O::If) {
            open = self.close_part(card)?;
        }
        if matches!(card.operation, O::Enddo | O::Endif) {
            open.exits.into_iter().for_each(|jump| self.land(jump));
        } else {
            open.skip = condition.map(|condition| self.jump(card, Some(condition), 0));
            self.open.push(open);
        }
        Ok(())
    }

    /// Ends the body of a DO, or a branch of an IF.
    fn close_part(&mut self, card: &Card) -> Read<Open> {
        let ends_a_loop = card.operation == Operation::Enddo;
        let fits = |open: &mut Open| {
            open.next_round.is_some() == ends_a_loop
                && (open.skip.is_some() || card.operation == Operation::Endif)
        };
        let Some(mut open) = self.open.pop_if(fits) else {
            let wanted = if ends_a_loop { "DO" } else { "IF" };
            let cause = format!("this {} belongs to no {wanted}", card.operation.name());
            return Err(Problem::at(
                &card.span,
                cause,
                "end each DO with ENDDO, and each IF with ENDIF",
            ));
        };
        match open.next_round.take().zip(open.skip) {
            Some((next_round, test)) => {
                self.add(card, next_round);
                self.jump(card, None, test);
            }
            None => open.exits.push(self.jump(card, None, 0)),
        }
        open.skip.into_iter().for_each(|jump| self.land(jump));
        Ok(open)
    }

    fn jump(&mut self, card: &Card, unless: Option<Term>, to: usize) -> usize {
        self.add(card, Command::Jump { unless, to });
        self.program.steps.len() - 1
    }

    /// Points a jump at the step that comes next.
    fn land(&mut self, jump: usize) {
        let here = self.program.steps.len();
        if let Command::Jump { to, .. } = &mut self.program.steps[jump].command {
            *to = here;
        }
    }

    pub fn check_ends(&self, problems: &mut Problems) {
        for open in &self.open {
            let end = if open.next_round.is_some() { "ENDDO" } else { "ENDIF" };
            problems.error(&open.span, format!("this has no {end}"), "add one");
        }
    }
}
