//! The operations of GPSS: those that run here, and those that are known only to be refused.

use strum::{EnumString, IntoStaticStr, VariantArray};

#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "UPPERCASE", ascii_case_insensitive)]
pub enum Operation {
    Adopt,
    Advance,
    Assemble,
    Assign,
    Blet,
    Bputpic,
    Bputstring,
    Buffer,
    Count,
    Depart,
    Enter,
    Favail,
    Funavail,
    Gate,
    Gather,
    Generate,
    Index,
    Leave,
    Link,
    Logic,
    Loop,
    Mark,
    Match,
    Msavevalue,
    Preempt,
    Priority,
    Queue,
    Release,
    Return,
    Savail,
    Savevalue,
    Seize,
    Select,
    Split,
    Sunavail,
    Tabulate,
    Terminate,
    Test,
    Transfer,
    Unlink,
    // The rest are not blocks.
    Clear,
    Bvariable,
    Do,
    Else,
    Elseif,
    End,
    Enddo,
    Endif,
    Equ,
    Function,
    Fvariable,
    If,
    Initial,
    Integer,
    Let,
    Matrix,
    Putpic,
    Putstring,
    Qtable,
    Real,
    Reset,
    Rmult,
    Simulate,
    Start,
    Storage,
    Table,
    Variable,
    /// It only shapes the printed listing, names a file, or sets memory aside.
    Housekeeping,
    Unsupported,
}

use Operation as O;

const BASIC: &str = "ADVANCE ASSIGN DEPART ENTER GENERATE LEAVE LOOP MARK PRIORITY QUEUE RELEASE \
    SAVEVALUE SEIZE TABULATE TERMINATE TEST TRANSFER CLEAR END EQU FUNCTION FVARIABLE INITIAL \
    QTABLE RESET RMULT SIMULATE START STORAGE TABLE VARIABLE";

const HOUSEKEEPING: &str = "EJECT FILEDEF LIST NOXREF PAGE REALLOCATE SPACE UNLIST";

/// The other operations of GPSS V, GPSS/H and GPSS World, which are refused by name.
const UNSUPPORTED: &str = "ALTER BCLEAR BCLOSE BGETLIST BGETSTRING BRESET BSTORAGE CHANGE CLOSE \
    CONDUCT CONTINUE DISPLACE ENDMACRO EXAMINE EXECUTE GETLIST GETSTRING GOTO HALT HELP HERE \
    INCLUDE INTEGRATE INTEGRATION JOB JOBTAPE JOIN MACRO OPEN OUTPUT PLUS PRINT PROCEDURE READ \
    REMOVE REPORT SAVE SCAN SEEK SHOW STARTMACRO STEP STOP SYN TRACE UNTRACE WRITE";

/// The word with a Latin letter for each Cyrillic one that looks the same.
pub fn in_latin(word: &str) -> String {
    let twin = |letter| "АВЕКМНОРСТХаеорсх".chars().position(|cyrillic| cyrillic == letter);
    let latin = |letter| twin(letter).map_or(letter, |at| b"ABEKMHOPCTXaeopcx"[at].into());
    word.chars().map(latin).collect()
}

impl Operation {
    pub fn called(word: &str) -> Option<Self> {
        let word = &in_latin(word);
        let is_it = |name: &str| name.eq_ignore_ascii_case(word);
        let among = |names: &str| names.split(' ').any(is_it);
        (word.parse::<Self>().ok().filter(|operation| operation.is_supported()))
            .or_else(|| is_it("EXIT").then_some(Self::End))
            .or_else(|| among(HOUSEKEEPING).then_some(Self::Housekeeping))
            .or_else(|| among(UNSUPPORTED).then_some(Self::Unsupported))
    }

    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Self::VARIANTS.iter().filter(|it| it.is_supported()).map(|it| it.name())
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_block(self) -> bool {
        (self as usize) < Self::Clear as usize
    }

    pub(super) fn is_supported(self) -> bool {
        !matches!(self, O::Housekeeping | O::Unsupported)
    }

    /// Where a line has two words that could be its operation, one of these wins. Stored decks use
    /// the others as names, so this list must not grow.
    pub(super) fn is_basic(self) -> bool {
        BASIC.split(' ').any(|name| name == self.name())
    }

    /// Its label names what it defines, and may be a number.
    pub(super) fn is_definition(self) -> bool {
        matches!(self, O::Equ | O::Function | O::Matrix | O::Qtable | O::Storage | O::Table)
            || matches!(self, O::Variable | O::Fvariable | O::Bvariable)
    }

    pub(super) fn may_lack_operands(self) -> bool {
        matches!(self, O::Advance | O::Generate | O::Mark | O::Terminate | O::Clear | O::Reset)
    }

    /// All that follows it is a comment, or else text to print.
    pub(super) fn has_no_operands(self) -> bool {
        matches!(self, O::Simulate | O::Buffer | O::Else | O::Enddo | O::Endif) || self.prints()
    }

    pub fn prints(self) -> bool {
        matches!(self, O::Putpic | O::Putstring | O::Bputpic | O::Bputstring)
    }

    /// A word such as `GE` or `SNF` stands before its operands.
    pub(super) fn has_a_relation(self) -> bool {
        matches!(self, O::Test | O::Gate | O::Logic | O::Select | O::Count)
    }

    /// The signs that join the parts of its formula, even across blanks.
    pub(super) fn signs(self) -> &'static str {
        match self {
            O::Variable | O::Fvariable | O::Equ => "+-*/@#^\\",
            O::Bvariable | O::If | O::Elseif => "+-*/@#^\\<>=!&|'",
            O::Let | O::Blet | O::Do => "+-*/@=",
            _ => "",
        }
    }

    /// Its first operand may be any name, even that of an operation.
    pub(super) fn takes_a_name(self) -> bool {
        matches!(
            self,
            O::Seize | O::Release | O::Enter | O::Leave | O::Queue | O::Depart | O::Tabulate
        )
    }
}
