package wire

// Headed is a [Decoder] of a format that cannot be read without its header.
type Headed interface {
	// Sequel is asked after End. It returns the format, or nil, in which to read what
	// has been added to the file when a recording of it is resumed.
	Sequel() *Format
}
