package stream

import "encoding/binary"

// cursor reads Kafka's primitive types. Past the end it gives zeros and sets
// bad, so that a caller checks once.
type cursor struct {
	rest []byte
	bad  bool
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.rest, c.bad = nil, true
		return nil
	}
	taken := c.rest[:n:n]
	c.rest = c.rest[n:]
	return taken
}

// fixed reads a signed big-endian integer of size bytes.
func (c *cursor) fixed(size int) int64 {
	var n int64
	for _, b := range c.take(size) {
		n = n<<8 | int64(b)
	}
	unused := 64 - 8*size
	return n << unused >> unused
}

func (c *cursor) varint() int64 {
	n, size := binary.Varint(c.rest)
	if size <= 0 {
		c.rest, c.bad = nil, true
		return 0
	}
	c.rest = c.rest[size:]
	return n
}

// varBytes gives nil for Kafka's null.
func (c *cursor) varBytes() []byte {
	if n := c.varint(); n >= 0 {
		return c.take(int(n))
	}
	return nil
}
