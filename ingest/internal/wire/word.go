package wire

// each times a byte has it in all eight places of a word.
const each = 0x0101010101010101

// Below sets the top bit of each of a word's bytes that is below c, which is at most 128.
func Below(word uint64, c byte) uint64 {
	return ^(word&(0x7f*each) + uint64(0x80-c)*each | word) & (0x80 * each)
}

// Equal sets the top bit of each of a word's bytes that is c.
func Equal(word uint64, c byte) uint64 { return Below(word^uint64(c)*each, 1) }
