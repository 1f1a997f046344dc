//! GPSS as its textbooks trace it by hand, for decks with no chance in them: two plain lists, and a
//! scan that tries every transaction from the front. It shares no code with the real thing.

/// Storage `n` has `n + 1` units. A TRANSFER BOTH names the block that it skips to.
#[derive(Debug, Clone, Copy)]
pub enum Block {
    Generate {
        every: u64,
        priority: u64,
    },
    Advance(u64),
    Enter(usize, u64),
    Leave(usize, u64),
    Priority {
        to: u64,
        buffer: bool,
    },
    Count,
    /// Refuses unless the count, plus the transaction's number if `is_personal`, is even.
    AwaitEven {
        is_personal: bool,
    },
    Both(usize),
    Terminate(u64),
}

pub const STORAGES: usize = 3;

#[derive(Debug, Clone, Copy)]
struct Transaction {
    /// 0 until it enters its GENERATE.
    number: u64,
    at: usize,
    priority: u64,
}

#[derive(Default)]
pub struct Textbook {
    pub totals: Vec<u64>,
    /// The sum of the ages at which transactions left.
    pub ages: u64,
    blocks: Vec<Block>,
    clock: u64,
    future: Vec<(u64, Transaction)>,
    current: Vec<Transaction>,
    used: [u64; STORAGES],
    count: u64,
    births: Vec<u64>,
    has_ended: bool,
}

pub fn deck(blocks: &[Block]) -> String {
    let card = |(place, block): (usize, &Block)| {
        let text = match *block {
            Block::Generate { every, priority } => format!("GENERATE {every},,,,{priority}"),
            Block::Advance(time) => format!("ADVANCE {time}"),
            Block::Enter(storage, units) => format!("ENTER {},{units}", storage + 1),
            Block::Leave(storage, units) => format!("LEAVE {},{units}", storage + 1),
            Block::Priority { to, buffer } => {
                format!("PRIORITY {to}{}", if buffer { ",BUFFER" } else { "" })
            }
            Block::Count => "SAVEVALUE 1+,1".to_owned(),
            Block::AwaitEven { is_personal } => format!("TEST E V{},0", 1 + u8::from(is_personal)),
            Block::Both(other) => format!("TRANSFER BOTH,,B{other}"),
            Block::Terminate(count) => format!("TERMINATE {count}"),
        };
        format!("B{place} {text}\n")
    };
    let blocks: String = blocks.iter().enumerate().map(card).collect();
    format!("STORAGE S1,1/S2,2/S3,3\n1 VARIABLE X1@2\n2 VARIABLE (X1+XN1)@2\n{blocks}START 1\n")
}

impl Textbook {
    pub fn run(blocks: &[Block]) -> Self {
        let mut run =
            Self { totals: vec![0; blocks.len()], blocks: blocks.to_vec(), ..Self::default() };
        for at in 0..blocks.len() {
            run.plan(at);
        }
        while !run.has_ended {
            run.clock = run.future.iter().map(|&(time, _)| time).min().expect("the timer is due");
            let due: Vec<_> = run.future.extract_if(.., |(time, _)| *time == run.clock).collect();
            for (_, transaction) in due {
                run.join(transaction);
            }
            while !run.has_ended && (0..run.current.len()).any(|place| run.try_to_move(place)) {}
        }
        run
    }

    fn plan(&mut self, at: usize) {
        if let Block::Generate { every, priority } = self.blocks[at] {
            self.future.push((self.clock + every, Transaction { number: 0, at, priority }));
        }
    }

    fn join(&mut self, transaction: Transaction) -> usize {
        let place = self.current.partition_point(|other| other.priority >= transaction.priority);
        self.current.insert(place, transaction);
        place
    }

    fn next_block(&self, Transaction { number, at, .. }: Transaction) -> Option<usize> {
        let other = if let Block::Both(other) = self.blocks[at] { other } else { at + 1 };
        [at + 1, other].into_iter().find(|&next| match self.blocks[next] {
            Block::Enter(storage, units) => self.used[storage] + units <= storage as u64 + 1,
            Block::AwaitEven { is_personal } => {
                (self.count + u64::from(is_personal) * number).is_multiple_of(2)
            }
            _ => true,
        })
    }

    fn try_to_move(&mut self, mut place: usize) -> bool {
        let mut has_moved = self.current[place].number == 0;
        if has_moved {
            self.births.push(self.clock);
            self.current[place].number = self.births.len() as u64;
            self.totals[self.current[place].at] += 1;
        }
        while let Some(next) = self.next_block(self.current[place]) {
            has_moved = true;
            self.plan(self.current[place].at);
            self.current[place].at = next;
            self.totals[next] += 1;
            match self.blocks[next] {
                Block::Enter(storage, units) => self.used[storage] += units,
                Block::Leave(storage, units) => self.used[storage] -= units,
                Block::Count => self.count += 1,
                Block::Advance(time @ 1..) => {
                    self.future.push((self.clock + time, self.current.remove(place)));
                    break;
                }
                Block::Priority { to, buffer } => {
                    let transaction = self.current.remove(place);
                    place = self.join(Transaction { priority: to, ..transaction });
                    if buffer {
                        break;
                    }
                }
                Block::Terminate(count) => {
                    let number = self.current.remove(place).number;
                    self.ages += self.clock - self.births[number as usize - 1];
                    self.has_ended = count > 0;
                    break;
                }
                _ => {}
            }
        }
        has_moved
    }
}
