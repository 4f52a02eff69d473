package stream

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
)

// Kafka's record batch, format 2: where each field of the header starts.
//
// Batches are written and read here, not by kafka-go, whose reader allocates
// for each record, ignores the broker's timestamp and hides where an empty batch ends.
const (
	atLength       = 8
	atEpoch        = 12 // the length counts from here
	atMagic        = 16
	atChecksum     = 17
	atAttributes   = 21 // the checksum covers the rest
	atLastDelta    = 23
	atFirstTime    = 27
	atMaxTime      = 35
	atProducer     = 43
	atCount        = 57
	batchHeadBytes = 61

	magic = 2

	codecMask     = 0x07
	brokerTimeBit = 0x08
	transactedBit = 0x10
	controlBit    = 0x20
)

const (
	// Under a quota Kafka never serves a batch that is more than about ten seconds' worth, so a batch of several records is kept small.
	batchBytes = 256 << 10

	defaultRecordBytes = 1_000_000 // what a broker takes by default, less a margin
	framingBytes       = 16 << 10  // room beside a topic's largest value for its key, headers and framing
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// fitting gives how many of the records make a batch of at most limit bytes,
// which is at least one, and that batch's size.
func fitting(records []*Record, limit int) (n, size int) {
	size = batchHeadBytes
	for i, r := range records {
		body := bodySize(r, i)
		more := varintSize(body) + body
		if i > 0 && size+more > limit {
			return i, size
		}
		size += more
	}
	return len(records), size
}

// encodeBatch gives a batch of size bytes, behind that size as a produce request has it. It may use room's storage.
func encodeBatch(room []byte, records []*Record, size int, unixMilli int64) []byte {
	framed := append(slices.Grow(room[:0], 4+size), make([]byte, 4+batchHeadBytes)...)
	for i, r := range records {
		framed = binary.AppendVarint(framed, int64(bodySize(r, i)))
		framed = append(framed, 0, 0) // no attributes, and the batch's time
		framed = binary.AppendVarint(framed, int64(i))
		framed = appendBytes(appendBytes(framed, r.Key), r.Value)
		framed = binary.AppendVarint(framed, int64(len(r.Headers)))
		for _, h := range r.Headers {
			framed = append(binary.AppendVarint(framed, int64(len(h.Key))), h.Key...)
			framed = appendBytes(framed, h.Value)
		}
	}
	b, be := framed[4:], binary.BigEndian
	be.PutUint32(framed, uint32(len(b)))
	be.PutUint32(b[atLength:], uint32(len(b)-atEpoch))
	be.PutUint32(b[atEpoch:], 1<<32-1)
	b[atMagic] = magic
	be.PutUint32(b[atLastDelta:], uint32(len(records)-1))
	be.PutUint64(b[atFirstTime:], uint64(unixMilli))
	be.PutUint64(b[atMaxTime:], uint64(unixMilli))
	for i := atProducer; i < atCount; i++ {
		b[i] = 0xff // -1 for the producer's id, epoch and sequence
	}
	be.PutUint32(b[atCount:], uint32(len(records)))
	be.PutUint32(b[atChecksum:], crc32.Checksum(b[atAttributes:], castagnoli))
	return framed
}

func appendBytes(b, field []byte) []byte {
	if field == nil {
		return binary.AppendVarint(b, -1)
	}
	return append(binary.AppendVarint(b, int64(len(field))), field...)
}

func bodySize(r *Record, index int) int {
	size := 2 + varintSize(index) + fieldSize(len(r.Key)) + fieldSize(len(r.Value)) + varintSize(len(r.Headers))
	for _, h := range r.Headers {
		size += fieldSize(len(h.Key)) + fieldSize(len(h.Value))
	}
	return size
}

func fieldSize(length int) int { return varintSize(length) + length }

func varintSize(n int) int { return (bits.Len(uint(n)<<1|1) + 6) / 7 }
