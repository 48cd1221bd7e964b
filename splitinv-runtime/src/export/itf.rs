use super::*;
pub(super) fn trace(_: &Target, _: &Context) -> Result<Export, ExportError> {
    todo!()
}
