use super::*;
pub(super) fn certificate(_: &Arc<Wiring>, _: &Context) -> Result<Export, ExportError> {
    todo!()
}
