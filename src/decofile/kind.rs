/// What a block is, by the folder of its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Section,
    Page,
    Loader,
    Action,
    Function,
    Matcher,
    Flag,
    Handler,
    App,
    Extension,
    Account,
    Workflow,
}

const KINDS: [(&str, Kind); 12] = [
    ("sections", Kind::Section),
    ("pages", Kind::Page),
    ("loaders", Kind::Loader),
    ("actions", Kind::Action),
    ("functions", Kind::Function),
    ("matchers", Kind::Matcher),
    ("flags", Kind::Flag),
    ("handlers", Kind::Handler),
    ("apps", Kind::App),
    ("extensions", Kind::Extension),
    ("accounts", Kind::Account),
    ("workflows", Kind::Workflow),
];

impl Kind {
    /// From its name in a manifest.
    pub fn named(name: &str) -> Option<Self> {
        KINDS.iter().find(|(known, _)| *known == name).map(|(_, kind)| *kind)
    }

    pub fn name(self) -> &'static str {
        KINDS.iter().find(|(_, kind)| *kind == self).map_or("", |(name, _)| name)
    }

    /// What a module key says of itself, whether or not the module exists.
    pub fn of_key(key: &str) -> Option<Self> {
        key.split(['/', '\\']).skip(1).find_map(Self::named)
    }

    pub fn is_drawn(self) -> bool {
        matches!(self, Self::Section | Self::Page)
    }

    pub fn is_invocable(self) -> bool {
        matches!(self, Self::Loader | Self::Action | Self::Function)
    }
}
