package stream

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"
)

// A record that is too large for its topic travels in pieces. Each piece is a record with the
// original's key and headers, its Abridged as the value, and two headers in front:
//
//	muster-piece        "1 HASH START TOTAL FIRST": the format's version, the value's SHA-256 in hex, where
//	                    this piece starts in the value, the value's length, and the offset of the first piece
//	                    (-1 in that piece itself)
//	muster-piece-bytes  this piece of the value
//
// The whole record stands at the offset of its last piece. A reader who comes upon that
// goes back for the others, so it needs no memory between fetches, and may start anywhere.
// Pieces of a record that its writer never finished are passed over.
const (
	pieceHeader        = "muster-piece"
	pieceBytesHeader   = "muster-piece-bytes"
	pieceFormatVersion = 1

	pieceBytes      = batchBytes // with the abridged value
	leastPieceBytes = 1 << 10

	// A larger value is split without first being offered whole, since a broker hangs up on a huge request.
	maxWholeBytes = 20 << 20
)

// splittable reports whether a topic is one of a market's that only muster writes.
// Anyone may write arrivals, so its headers mean nothing, and an event always fits.
func splittable(topic string) bool {
	topics := topicsAround(topic)
	return topic != topics.Arrivals && slices.Contains(topics.all(), topic)
}

type piece struct {
	hash         []byte
	start, total int
	first        int64
	bytes        []byte
}

func (p *piece) last() bool { return p.start+len(p.bytes) == p.total }

func (p *piece) record(whole *Record) Record {
	label := fmt.Appendf(nil, "%d %x %d %d %d", pieceFormatVersion, p.hash, p.start, p.total, p.first)
	return Record{
		Partition: whole.Partition, Key: whole.Key, Value: whole.Abridged,
		Headers: append([]Header{{pieceHeader, label}, {pieceBytesHeader, p.bytes}}, whole.Headers...),
	}
}

func isPiece(r Record) bool {
	return len(r.Headers) >= 2 && r.Headers[0].Key == pieceHeader && r.Headers[1].Key == pieceBytesHeader
}

func readPiece(r *Record) (p piece, err error) {
	var version int
	label := string(r.Headers[0].Value)
	_, err = fmt.Sscanf(label, "%d %x %d %d %d", &version, &p.hash, &p.start, &p.total, &p.first)
	p.bytes = r.Headers[1].Value
	switch {
	case version > pieceFormatVersion:
		return p, fmt.Errorf("the piece at offset %d has format version %d; upgrade muster", r.Offset, version)
	case err != nil || version < 1 || p.start < 0 || p.start > p.total || len(p.bytes) > p.total-p.start || p.first >= r.Offset:
		return p, fmt.Errorf("the piece at offset %d has a garbled label, %.120q", r.Offset, label)
	}
	return p, nil
}

// appendPieces writes one record in pieces, which it makes smaller until the topic takes them.
func (k *Kafka) appendPieces(ctx context.Context, topic string, whole *Record) error {
	if whole.Abridged != nil {
		k.logger.WarnContext(ctx, "a record is too large for its topic, so consumers that do not join its pieces see it abridged",
			"topic", topic, "key", string(whole.Key), "bytes", len(whole.Value))
	}
	hash := sha256.Sum256(whole.Value)
	p := piece{hash: hash[:], total: len(whole.Value), first: -1}
	size := max(leastPieceBytes, min(pieceBytes-len(whole.Abridged), (p.total+1)/2))
	for {
		p.bytes = whole.Value[p.start:min(p.total, p.start+size)]
		record := p.record(whole)
		q := &queue{partition: whole.Partition, records: []*Record{&record}}
		err := k.retry(ctx, func() error { return k.writePass(ctx, topic, []*queue{q}) })
		switch {
		case err != nil:
			return err
		case q.oversized && size <= leastPieceBytes:
			return q.tooLarge()
		case q.oversized:
			size /= 2
		case p.last():
			return nil
		default:
			if p.start == 0 {
				p.first = q.landedAt
			}
			p.start += len(p.bytes)
		}
	}
}

// Fetch implements Log. The records of one call share their storage, so keeping
// one keeps about a MiB. A batch that its producer garbled, or that expands beyond
// 64 MiB, comes as one record, at its last offset, whose value says so.
// A record that Append split comes whole.
func (k *Kafka) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (records []Record, next int64, err error) {
	records, next, err = k.fetchWhole(ctx, topic, partition, offset, wait)
	return records, next, k.watch(ctx, access{verb: reading, topic: topic, partition: partition}, err)
}

// fetchWhole reads on past pieces until it has a record, or has reached the end.
func (k *Kafka) fetchWhole(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (records []Record, next int64, err error) {
	for next = offset; ; wait = 0 {
		if records, next, err = k.fetchRecords(ctx, topic, partition, next, wait); err != nil {
			return nil, offset, err
		}
		if !slices.ContainsFunc(records, isPiece) || !splittable(topic) {
			return records, next, nil
		}
		if records, err = k.joinPieces(ctx, topic, records); err != nil {
			return nil, offset, err
		}
		if len(records) > 0 {
			return records, next, nil
		}
	}
}

// joinPieces puts the whole record in the place of each last piece, and leaves the other pieces out.
func (k *Kafka) joinPieces(ctx context.Context, topic string, records []Record) ([]Record, error) {
	joined := records[:0]
	for _, r := range records {
		if !isPiece(r) {
			joined = append(joined, r)
			continue
		}
		p, err := readPiece(&r)
		if err == nil && !p.last() {
			continue
		}
		if err == nil {
			r.Value, err = k.gatherPieces(ctx, topic, &r, &p)
		}
		if errors.Is(err, ErrTrimmed) {
			continue // with its first piece, retention has removed the record
		}
		if err != nil {
			return nil, fmt.Errorf("%s/%d: %w", topic, r.Partition, err)
		}
		r.Headers = r.Headers[2:]
		joined = append(joined, r)
	}
	return joined, nil
}

// gatherPieces reads the value that a last piece ends. Among its other pieces may lie
// repeats of them, and whatever another writer appended meanwhile.
func (k *Kafka) gatherPieces(ctx context.Context, topic string, end *Record, last *piece) ([]byte, error) {
	var value []byte
	extend := func(p *piece) {
		if had := len(value) - p.start; had >= 0 && had < len(p.bytes) && bytes.Equal(p.hash, last.hash) {
			value = append(value, p.bytes[had:]...)
		}
	}
	for offset := last.first; len(value) < last.start && offset >= 0 && offset < end.Offset; {
		records, next, err := k.fetchRecords(ctx, topic, end.Partition, offset, time.Second)
		if err != nil {
			return nil, err
		}
		for i := range records {
			if !isPiece(records[i]) {
				continue
			}
			if p, err := readPiece(&records[i]); err == nil {
				extend(&p)
			}
		}
		offset = next
	}
	extend(last)
	if hash := sha256.Sum256(value); !bytes.Equal(hash[:], last.hash) {
		return nil, fmt.Errorf("the pieces of the record at offset %d do not match its hash", end.Offset)
	}
	return value, nil
}
