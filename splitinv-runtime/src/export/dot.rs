use super::*;
pub(super) fn network(_: &Arc<Wiring>, _: &Context) -> Result<Export, ExportError> {
    todo!()
}
pub(super) fn transition_graph(
    _: &Arc<Wiring>,
    _: NodeId,
    _: bool,
    _: &Context,
) -> Result<Export, ExportError> {
    todo!()
}
