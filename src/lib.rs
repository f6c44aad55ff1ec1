//! Multiple-view feature conversion.
