//! Joins the mechanisms in one enum, so that the executive's loop can inline them.

macro_rules! behaviours {
    (small: $($small:ident::$lean:ident,)* ; large: $($large:ident::$boxed:ident,)*) => {
        /// A block at work. A plain tag is quicker to read than one hidden in a variant's spare
        /// values, and the large mechanisms are boxed so that a large model needs less of the cache.
        #[repr(u8)]
        pub enum Device {
            $($lean($small::$lean),)*
            $($boxed(Box<$large::$boxed>),)*
        }

        dispatch::behaviours!($($small::$lean,)* $($large::$boxed,)*);
    };
    ($($module:ident::$name:ident,)*) => {
        $(impl From<$module::$name> for Device {
            fn from(mechanism: $module::$name) -> Self {
                Self::$name(mechanism.into())
            }
        })*

        impl Behaviour for Device {
            fn profile(&self) -> Profile {
                match self { $(Self::$name(inner) => inner.profile(),)* }
            }

            fn start(&mut self, context: &mut Context) {
                match self { $(Self::$name(inner) => inner.start(context),)* }
            }

            #[inline(always)]
            fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
                match self { $(Self::$name(inner) => inner.receive(context, pin, message),)* }
            }

            #[inline(always)]
            fn timer(&mut self, context: &mut Context, token: u32) {
                match self { $(Self::$name(inner) => inner.timer(context, token),)* }
            }

            fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
                match self { $(Self::$name(inner) => inner.signal(context, pin, level),)* }
            }

            fn sent(&mut self, context: &mut Context) {
                match self { $(Self::$name(inner) => inner.sent(context),)* }
            }

            fn refuses(&self, context: &Context, message: MessageId) -> bool {
                match self { $(Self::$name(inner) => inner.refuses(context, message),)* }
            }

            fn ended(&mut self, context: &mut Context, token: u32) {
                match self { $(Self::$name(inner) => inner.ended(context, token),)* }
            }

            fn returned(&mut self, context: &mut Context, token: u32, message: MessageId) {
                match self { $(Self::$name(inner) => inner.returned(context, token, message),)* }
            }

            fn withdraw(&mut self, context: &mut Context, message: MessageId) {
                match self { $(Self::$name(inner) => inner.withdraw(context, message),)* }
            }

            fn census(&self, is_last: bool) -> Census {
                match self { $(Self::$name(inner) => inner.census(is_last),)* }
            }

            fn cycles(&self) -> Option<Cycles> {
                match self { $(Self::$name(inner) => inner.cycles(),)* }
            }

            fn held(&self) -> usize {
                match self { $(Self::$name(inner) => inner.held(),)* }
            }
        }
    };
}

pub(super) use behaviours;
