package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/linkedin/goavro/v2"
	"github.com/segmentio/kafka-go"
	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// copyPass is the baseline of the libraries: a goroutine for each partition that fetches with kafka-go's
// Client, its fastest interface, decodes each record with goavro, and produces it to another topic in large batches.
func (b *bench) copyPass(ctx context.Context) (float64, error) {
	sink := "bench.copy." + b.newMarket()
	if err := b.log.Ensure(ctx, stream.Topic{Name: sink, Partitions: sourcePartitions}); err != nil {
		return 0, err
	}
	_, end, err := pipeline.Extent(ctx, b.log, b.source)
	if err != nil {
		return 0, err
	}
	codec, err := goavro.NewCodec(schemas.EventSchema())
	if err != nil {
		return 0, err
	}
	transport := &kafka.Transport{}
	defer transport.CloseIdleConnections()
	c := copier{&kafka.Client{Addr: kafka.TCP(b.brokers), Transport: transport}, codec, b.source, sink}

	began := time.Now()
	g, ctx := errgroup.WithContext(ctx)
	for partition := range end {
		g.Go(func() (err error) {
			for offset := int64(0); offset < end[partition] && err == nil; {
				offset, err = c.copyFrom(ctx, partition, offset)
			}
			return err
		})
	}
	err = g.Wait()
	return time.Since(began).Seconds(), err
}

type copier struct {
	client       *kafka.Client
	codec        *goavro.Codec
	source, sink string
}

func (c copier) copyFrom(ctx context.Context, partition int, offset int64) (next int64, err error) {
	// Under a megabyte, so that what is fetched fits one produce request.
	fetched, err := c.client.Fetch(ctx, &kafka.FetchRequest{Topic: c.source, Partition: partition, Offset: offset, MinBytes: 1, MaxBytes: 800 << 10, MaxWait: time.Second})
	if err != nil {
		return 0, err
	}
	var batch []kafka.Record
	for {
		r, err := fetched.Records.ReadRecord()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return 0, err
		}
		key, errKey := kafka.ReadAll(r.Key)
		value, errValue := kafka.ReadAll(r.Value)
		if err := errors.Join(errKey, errValue, r.Key.Close(), r.Value.Close()); err != nil {
			return 0, err
		}
		if r.Offset < offset {
			continue
		}
		if _, _, err := c.codec.NativeFromBinary(value[schemas.AvroHeaderBytes:]); err != nil {
			return 0, err
		}
		batch, offset = append(batch, kafka.Record{Key: kafka.NewBytes(key), Value: kafka.NewBytes(value)}), r.Offset+1
	}
	produced, err := c.client.Produce(ctx, &kafka.ProduceRequest{Topic: c.sink, Partition: partition, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(batch...)})
	if err != nil {
		return 0, err
	}
	return offset, errors.Join(fetched.Error, produced.Error)
}
