use std::any::Any;
use std::fmt;
use std::rc::Rc;

/// Something that belongs to the host or to a higher layer, which its holder only hands back.
#[derive(Clone)]
pub struct Handle(Rc<dyn Any>);

impl Handle {
    pub fn new(thing: impl Any) -> Self {
        Self(Rc::new(thing))
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.downcast_ref()
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Handle")
    }
}
