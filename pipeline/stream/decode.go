package stream

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/segmentio/kafka-go/compress"
)

// maxExpandedBytes bounds what one compressed batch may expand to. A fetch also
// stops at the batch that takes its total past this.
const maxExpandedBytes = 64 << 20

const minRecordBytes = 7

var errGarbled = errors.New("its records are garbled")

// abort is a transaction that the broker reports as aborted.
type abort struct{ producer, firstOffset int64 }

// decoder turns the batches of one fetch into records, whose keys and values
// point into the response.
type decoder struct {
	partition int
	next      int64 // records below this are left out
	records   []Record

	aborts   []abort // not yet reached, by first offset
	aborting map[int64]bool
	expanded int

	headers    []Header // storage shared by many records
	headerKeys []string // the last record's, which the next is likely to repeat
}

// decodeBatches gives the committed records from offset on, and where to go on.
func decodeBatches(data []byte, partition int, offset int64, aborts []abort) ([]Record, int64, error) {
	slices.SortFunc(aborts, func(a, b abort) int { return cmp.Compare(a.firstOffset, b.firstOffset) })
	d := decoder{partition: partition, next: offset, aborts: aborts}
	if n := countRecords(data); n > 0 {
		d.records = make([]Record, 0, n)
	}
	for batch, rest := cutBatch(data); batch != nil && d.expanded < maxExpandedBytes; batch, rest = cutBatch(rest) {
		if err := d.batch(batch); err != nil {
			return nil, offset, fmt.Errorf("the batch at offset %d: %w", binary.BigEndian.Uint64(batch), err)
		}
	}
	return d.records, d.next, nil
}

// cutBatch gives no batch if data holds only the start of one, as a response may end.
func cutBatch(data []byte) (batch, rest []byte) {
	if len(data) < atEpoch {
		return nil, nil
	}
	size := atEpoch + int(binary.BigEndian.Uint32(data[atLength:]))
	if size > len(data) {
		return nil, nil
	}
	return data[:size], data[size:]
}

// countRecords is a first guess at the room needed, which a false header cannot inflate.
func countRecords(data []byte) (n int) {
	for batch, rest := cutBatch(data); len(batch) >= batchHeadBytes; batch, rest = cutBatch(rest) {
		n += min(int(binary.BigEndian.Uint32(batch[atCount:])), len(batch)/minRecordBytes)
	}
	return n
}

func (d *decoder) batch(b []byte) error {
	be := binary.BigEndian
	if len(b) < batchHeadBytes || b[atMagic] != magic {
		return errors.New("it is not in the record format of Kafka 0.11 and later")
	}
	if crc32.Checksum(b[atAttributes:], castagnoli) != be.Uint32(b[atChecksum:]) {
		return errors.New("its checksum is wrong")
	}
	last := int64(be.Uint64(b)) + int64(be.Uint32(b[atLastDelta:]))
	if d.delivers(b, last) && last >= d.next {
		before := len(d.records)
		if err := d.appendRecords(b); err != nil {
			// Its producer wrote it so, and it will never read otherwise. To fail
			// would let one bad batch stop the partition for good.
			d.records = append(d.records[:before], Record{
				Partition: d.partition, Offset: last, UnixMilli: int64(be.Uint64(b[atMaxTime:])),
				Value: fmt.Appendf(nil, "unreadable batch of %d records: %v", be.Uint32(b[atCount:]), err),
			})
		}
	}
	d.next = max(d.next, last+1)
	return nil
}

// delivers follows the producers' transactions, and reports whether a batch holds committed data.
func (d *decoder) delivers(b []byte, last int64) bool {
	for ; len(d.aborts) > 0 && d.aborts[0].firstOffset <= last; d.aborts = d.aborts[1:] {
		if d.aborting == nil {
			d.aborting = map[int64]bool{}
		}
		d.aborting[d.aborts[0].producer] = true
	}
	attributes := binary.BigEndian.Uint16(b[atAttributes:])
	producer := int64(binary.BigEndian.Uint64(b[atProducer:]))
	if attributes&controlBit != 0 {
		delete(d.aborting, producer) // a marker ends its producer's one open transaction
		return false
	}
	return attributes&transactedBit == 0 || !d.aborting[producer]
}

func (d *decoder) appendRecords(b []byte) error {
	be := binary.BigEndian
	attributes, count := be.Uint16(b[atAttributes:]), be.Uint32(b[atCount:])
	if count == 0 {
		return nil
	}
	body, err := d.expand(b[batchHeadBytes:], compress.Compression(attributes&codecMask))
	if err != nil {
		return err
	}
	firstOffset, firstTime := int64(be.Uint64(b)), int64(be.Uint64(b[atFirstTime:]))
	in := cursor{rest: body}
	for range count {
		in.varint() // the record's length
		in.take(1)  // its attributes, of which Kafka defines none
		r := Record{Partition: d.partition, UnixMilli: firstTime + in.varint(), Offset: firstOffset + in.varint()}
		r.Key, r.Value = in.varBytes(), in.varBytes()
		r.Headers = d.readHeaders(&in)
		if in.bad {
			return errGarbled
		}
		if attributes&brokerTimeBit != 0 {
			r.UnixMilli = int64(be.Uint64(b[atMaxTime:]))
		}
		if r.Offset >= d.next {
			d.records = append(d.records, r)
		}
	}
	return nil
}

func (d *decoder) readHeaders(in *cursor) []Header {
	n := int(in.varint())
	if n == 0 {
		return nil
	}
	if n < 0 || n > len(in.rest)/2 {
		in.bad = true
		return nil
	}
	if n > len(d.headers) {
		d.headers = make([]Header, max(n, min(cap(d.records), 1024)))
	}
	headers := d.headers[:n:n]
	d.headers = d.headers[n:]
	for i := range headers {
		key := in.varBytes()
		if i == len(d.headerKeys) {
			d.headerKeys = append(d.headerKeys, "")
		}
		if d.headerKeys[i] != string(key) {
			d.headerKeys[i] = string(key)
		}
		headers[i] = Header{Key: d.headerKeys[i], Value: in.varBytes()}
	}
	return headers
}

func (d *decoder) expand(body []byte, compression compress.Compression) ([]byte, error) {
	if compression == compress.None {
		return body, nil
	}
	codec := compression.Codec()
	if codec == nil {
		return nil, fmt.Errorf("compression codec %d is unknown", int(compression))
	}
	reader := codec.NewReader(bytes.NewReader(body))
	defer reader.Close()
	expanded, err := io.ReadAll(io.LimitReader(reader, maxExpandedBytes+1))
	d.expanded += len(expanded)
	if len(expanded) > maxExpandedBytes {
		return nil, fmt.Errorf("it expands beyond %d MiB", maxExpandedBytes>>20)
	}
	return expanded, err
}
