use std::borrow::Cow;

/// Names are lower case. A name repeats only for `set-cookie`.
#[derive(Clone, Debug, Default)]
pub struct Headers(Vec<(Cow<'static, str>, String)>);

impl Headers {
    /// Reads `name:value` lines, the form in which headers cross to and from the host.
    pub fn from_lines(lines: &str) -> Self {
        let pairs = lines.split('\n').filter_map(|line| line.split_once(':'));
        Self(pairs.map(|(name, value)| (name.to_owned().into(), value.into())).collect())
    }

    pub fn to_lines(&self) -> String {
        let mut lines = String::with_capacity(256);
        for (name, value) in self.iter() {
            lines.extend([name, ":", value, "\n"]);
        }
        lines
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        self.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, value.as_str()))
    }

    /// Control characters are dropped, so that no value can start another header.
    pub fn append(&mut self, name: impl Into<Cow<'static, str>>, value: impl Into<String>) {
        let mut value = value.into();
        if value.bytes().any(|byte| byte.is_ascii_control()) {
            value.retain(|character| !character.is_ascii_control());
        }
        self.0.push((name.into(), value));
    }

    pub fn set(&mut self, name: &'static str, value: impl Into<String>) {
        self.remove(name);
        self.append(name, value);
    }

    pub fn remove(&mut self, unwanted: &str) {
        self.0.retain(|(name, _)| name != unwanted);
    }

    /// Takes on the other's headers, which replace ours of the same name unless they are cookies.
    pub fn extend(&mut self, other: &Self) {
        if other.is_empty() {
            return;
        }
        let replaced: hashbrown::HashSet<&str> = other.iter().map(|(name, _)| name).collect();
        self.0.retain(|(name, _)| name == "set-cookie" || !replaced.contains(&**name));
        self.0.extend(other.0.iter().cloned());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
