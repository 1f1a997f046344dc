//! What a column can be for, and how plainly a header says so.

use super::heading::{Heading, has};
use crate::expr::Dimension;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// When a message arrives, or when an event happens.
    Time,
    Interval,
    Size,
    Priority,
    Class,
    /// How long a request took. Only a known format gives this role.
    Service,
    Start,
    End,
    Duration,
    /// Whether a row is a rise or a set.
    Event,
    Station,
    /// A figure of each window, such as its rate. Only `columns` gives this role.
    Level,
}

/// How plainly a header names a role, from the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// The role's word beside one that we do not know, as in `answer_size`.
    Doubtful,
    /// The header says nothing, but the cells are dates.
    Dated,
    /// The role's word beside others that leave its meaning alone, as in `packet_size`.
    Qualified,
    /// Another word for it, as `bytes` is for `size`.
    Synonym,
    Exact,
}

/// Each list has its words parted by spaces.
struct Vocabulary {
    name: &'static str,
    synonyms: &'static str,
    /// Words that leave the meaning alone.
    qualifiers: &'static str,
    /// Words that make it something else: a `batch_size` is no size.
    others: &'static str,
}

const MESSAGE: &str =
    "message msg packet pkt frame request req job task event record item data file";
const WINDOW: &str = "time date datetime timestamp t ts day pass contact window access shift \
    visibility track tracking link downlink session event interval planned scheduled predicted";
const GEOMETRY: &str = "azimuth az azi elevation el elev alt altitude range lat lon latitude \
    longitude angle doppler orbit rev id number no index max peak tca culmination delay margin";
const SPANS: &str = "response service processing process wait waiting queue queueing exec execution \
    run running latency duration cpu idle connect connection think sleep load total delay transit \
    travel round trip rtt upstream mean average avg median max min hold cycle lead setup taken spent";

impl Role {
    fn vocabulary(self) -> Vocabulary {
        let (name, synonyms, qualifiers, others) = match self {
            Self::Time => (
                "time",
                "timestamp datetime arrival arrivals arrived when t ts tstamp zeit zeitstempel temps \
                 tiempo tempo время 时间",
                "date start started begin submit submitted submission send sent create created \
                 creation log logged capture received receive recv sim simulation relative rel \
                 absolute abs offset since from wall clock generated generation origin packet frame \
                 message event",
                "end finish completion departure interarrival between interval gap delta last \
                 previous prev diff increment zone live out to first",
            ),
            Self::Interval => (
                "interval",
                "gap interarrival iat dt headway spacing",
                "time times arrival arrivals delta diff increment t between since last previous prev inter",
                "confidence sampling poll polling retry report keepalive id start begin end stop",
            ),
            Self::Size => (
                "size",
                "length len",
                "payload body content response resp object image volume sent transferred wire \
                 transfer upload download document block chunk segment product granule scene picture \
                 photo video audio clip datagram bundle pdu sdu cadu telemetry tm tc command cmd \
                 report reply email mail blob dump transaction txn query read write io \
                 tx rx net ip udp tcp raw compressed packed entity unit total num n \
                 received recv out",
                "batch queue window pool cache buffer heap memory mem ram rss stack group \
                 cluster fleet team font step grid population disk free used cumulative max min \
                 mean avg average path route context prompt token tokens mtu quota capacity \
                 limit backlog bucket bin lot party thread threads",
            ),
            Self::Priority => ("priority", "prio", "level class", "queue max min"),
            Self::Class => ("class", "", "name traffic service customer id", "priority count"),
            Self::Service => ("service", "", "", ""),
            Self::Start => (
                "start",
                "begin starts beginning from aos rise on open acquisition",
                WINDOW,
                "end stop los set",
            ),
            Self::End => (
                "end",
                "stop ends finish to los set off until close loss",
                WINDOW,
                "start begin aos rise",
            ),
            Self::Duration => ("duration", "length len dur", WINDOW, "gap eclipse total slew"),
            Self::Level => ("level", "", "", ""),
            Self::Event => ("event", "", "type name kind", "id time"),
            Self::Station => (
                "station",
                "site observer facility antenna gs stn location place satellite sat spacecraft target norad",
                "ground name id",
                "lat lon latitude longitude",
            ),
        };
        Vocabulary { name, synonyms, qualifiers, others }
    }

    /// The name by which `columns` knows the role.
    pub fn name(self) -> &'static str {
        self.vocabulary().name
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Size => Dimension::SIZE,
            Self::Priority | Self::Class | Self::Event | Self::Station | Self::Level => {
                Dimension::NUMBER
            }
            _ => Dimension::TIME,
        }
    }

    /// Whether a word of the header shows that the column is something else.
    pub fn is_ruled_out_by(self, heading: &Heading) -> bool {
        let shared = match self {
            Self::Time | Self::Interval => SPANS,
            Self::Start | Self::End | Self::Duration => GEOMETRY,
            _ => "",
        };
        let others = self.vocabulary().others;
        words(heading).iter().any(|word| has(others, word) || has(shared, word))
    }

    /// How plainly the header names this role, if it does at all.
    pub fn rank(self, heading: &Heading) -> Option<Rank> {
        let Vocabulary { name, synonyms, qualifiers, .. } = self.vocabulary();
        let words = words(heading);
        let is_own = |word: &str| word == name || has(synonyms, word);
        let is_of_a_message =
            matches!(self, Self::Size | Self::Priority | Self::Class | Self::Interval);
        let is_harmless = |word: &&str| {
            is_own(word) || has(qualifiers, word) || (is_of_a_message && has(MESSAGE, word))
        };
        let dimension = heading.mark.unit().map(|unit| unit.dimension());
        let has_its_unit = dimension == Some(self.dimension());
        let says = |word: &str| words.contains(&word);
        let is_named = words.iter().any(|word| is_own(word))
            || match self {
                Self::Size => has_its_unit,
                Self::Time => {
                    (words.is_empty() && (has_its_unit || is_a_scale(heading)))
                        || says("offset")
                        || words == ["start"]
                        || heading.words.last().is_some_and(|last| last == "at")
                }
                Self::Duration => words.is_empty() && has_its_unit,
                Self::Interval => "between delta diff increment last previous".split(' ').any(says),
                _ => false,
            };
        match words[..] {
            [only] if only == name => Some(Rank::Exact),
            _ if !is_named || self.is_ruled_out_by(heading) => None,
            _ if dimension.is_some() && !has_its_unit => None,
            [only] if is_own(only) => Some(Rank::Synonym),
            [] if self == Self::Size => Some(Rank::Synonym),
            _ if words.iter().all(is_harmless) => Some(Rank::Qualified),
            _ => {
                // Only a word that stands apart counts here, and not a hump of one in camel case.
                let mut apart =
                    heading.name.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase);
                let is_a_size = |word: &str| self == Self::Size && has("bytes bits", word);
                let tells = |word: &str| (is_own(word) && word != "len") || is_a_size(word);
                apart.any(|word| tells(&word)).then_some(Rank::Doubtful)
            }
        }
    }
}

const SCALES: &str = "utc utcg gmt local iso iso8601 unix posix epoch";

/// Whether a header is just `UTC`, `epoch` or the like.
fn is_a_scale(heading: &Heading) -> bool {
    heading.words.iter().any(|word| has(SCALES, word))
}

/// The words that tell, with those joined that people also write as one.
fn words(heading: &Heading) -> Vec<&str> {
    let mut kept: Vec<&str> = Vec::new();
    for word in heading.words.iter().filter(|word| !has(SCALES, word) && !has("at of the", word)) {
        match (kept.last_mut(), word.as_str()) {
            (Some(last @ &mut "time"), "stamp") => *last = "timestamp",
            (Some(last @ &mut "date"), "time") => *last = "datetime",
            (Some(last @ &mut "inter"), "arrival" | "arrivals") => *last = "interarrival",
            _ => kept.push(word),
        }
    }
    kept
}

/// Whether a cell reads as the header of a trace or of windows, and not as a title or a unit.
pub fn names_a_role(cell: &str) -> bool {
    let heading = Heading::of(cell);
    let roles = [Role::Time, Role::Interval, Role::Size, Role::Start, Role::End, Role::Duration];
    !words(&heading).is_empty()
        && roles.iter().any(|role| role.rank(&heading) >= Some(Rank::Qualified))
}

/// Whether a header says that its column counts rows or things, and so is no time.
pub fn is_a_count(heading: &Heading) -> bool {
    const COUNTS: &str = "id no nr num number index idx i n row line seq sequence count user users \
        customer client thread pass orbit rev unnamed step port status code rate value";
    heading.name == "#" || heading.words.iter().any(|word| has(COUNTS, word) || has(MESSAGE, word))
}
