use super::*;
pub(super) fn page(_: &Target, _: &Context) -> Result<Export, ExportError> {
    todo!()
}
