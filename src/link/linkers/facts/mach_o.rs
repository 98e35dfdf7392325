//! What only Apple's linkers decide.

#[derive(Debug)]
pub(crate) struct MachO {
    /// Code for a device does not link with code for its simulator. Case: `apple-platforms`.
    pub tells_simulator_from_device: bool,
}
