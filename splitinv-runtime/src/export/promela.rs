use super::*;
pub(super) fn model(_: &Arc<Wiring>, _: &Context) -> Result<Export, ExportError> {
    todo!()
}
