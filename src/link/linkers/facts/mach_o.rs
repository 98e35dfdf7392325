//! What only Apple's linkers decide.

#[derive(Debug)]
pub(crate) struct MachO {
    /// Code for a device does not link with code for its simulator. Case: `apple-platforms`.
    pub tells_simulator_from_device: bool,
    /// Of a universal file with x86_64 and x86_64h, it takes the slice that `-arch` names. Otherwise it always takes
    /// x86_64. Case: `slice-of-the-arch`.
    pub takes_haswell_slice: bool,
    /// `-alias _f _g` extracts the member that defines `_f`, or takes that from a dylib. Case: `alias-of-a-library-name`.
    pub aliases_library_names: bool,
}
