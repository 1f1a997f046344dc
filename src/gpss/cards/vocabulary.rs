//! The operations of GPSS: those that run here, and those that are known only to be refused.

use strum::{EnumString, IntoStaticStr, VariantArray};

#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "UPPERCASE", ascii_case_insensitive)]
pub enum Operation {
    Advance,
    Assign,
    Depart,
    Enter,
    Generate,
    Leave,
    Loop,
    Mark,
    Priority,
    Queue,
    Release,
    Savevalue,
    Seize,
    Tabulate,
    Terminate,
    Test,
    Transfer,
    // The rest are not blocks.
    Clear,
    End,
    Equ,
    Function,
    Fvariable,
    Initial,
    Qtable,
    Reset,
    Rmult,
    Simulate,
    Start,
    Storage,
    Table,
    Variable,
    /// It only shapes the printed listing, or sets memory aside.
    Housekeeping,
    Unsupported,
}

use Operation as O;

const HOUSEKEEPING: &str = "EJECT LIST NOXREF PAGE REALLOCATE SPACE UNLIST";

/// The other operations of GPSS V, GPSS/H and GPSS World, which are refused by name.
const UNSUPPORTED: &str = "ADOPT ALTER ASSEMBLE BCLEAR BGETLIST BLET BPUTPIC BRESET BUFFER \
    BVARIABLE CHANGE CLOSE CONDUCT CONTINUE COUNT DISPLACE DO ELSE ENDDO ENDIF ENDMACRO EXAMINE \
    EXECUTE FAVAIL FUNAVAIL GATE GATHER GETLIST HALT HELP IF INCLUDE INDEX INTEGER INTEGRATE \
    INTEGRATION JOB JOBTAPE JOIN LET LINK LOGIC MACRO MATCH MATRIX MSAVEVALUE OPEN OUTPUT PLUS \
    PREEMPT PRINT PROCEDURE PUTPIC PUTSTRING READ REAL REMOVE REPORT RETURN SAVAIL SAVE SCAN SEEK \
    SELECT SHOW SPLIT STARTMACRO STEP STOP SUNAVAIL SYN TRACE UNLINK UNTRACE WRITE";

impl Operation {
    pub fn called(word: &str) -> Option<Self> {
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

    /// Its label names what it defines, and may be a number.
    pub(super) fn is_definition(self) -> bool {
        use Operation::{Equ, Function, Fvariable, Qtable, Storage, Table, Variable};
        matches!(self, Equ | Function | Fvariable | Qtable | Storage | Table | Variable)
    }

    pub(super) fn may_lack_operands(self) -> bool {
        matches!(self, O::Advance | O::Generate | O::Mark | O::Terminate | O::Clear | O::Reset)
    }

    /// Its first operand may be any name, even that of an operation.
    pub(super) fn takes_a_name(self) -> bool {
        use Operation::{Depart, Enter, Leave, Queue, Release, Seize, Tabulate};
        matches!(self, Seize | Release | Enter | Leave | Queue | Depart | Tabulate)
    }
}
