package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"thaw/internal/published"
	"thaw/internal/table"
)

// published scores lists on the splits that papers report on. It reads them all first, so that a bad line
// in the last does not wait for the others' imports.
func (b *bench) published(ctx context.Context) error {
	splits, err := published.Read(b.Published, b.Seed)
	if err != nil {
		return err
	}
	for _, split := range splits {
		if err := b.onSplit(ctx, split); err != nil {
			return fmt.Errorf("%s: %w", split.Name, err)
		}
	}
	return nil
}

func (b *bench) onSplit(ctx context.Context, split published.Split) error {
	b.say(split.Name)
	place, err := b.emptySite(ctx, "published")
	if err != nil {
		return err
	}
	defer place.close()
	if err := writeLog(place.files(), split); err != nil {
		return err
	}
	flags := []string{"--implicit"}
	if kind := split.Protocol.EventType; kind != "" {
		flags = append(flags, "--event-type="+string(kind))
	}
	return place.loadAndServe(ctx, flags, func(_ *site, s *server) error { return b.scoreSplit(ctx, s, split) })
}

// writeLog leaves repeated rows as they are, so that the binary under test is what adds them up.
func writeLog(folder string, split published.Split) error {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(folder, "ratings.csv"))
	if err != nil {
		return err
	}
	header := []string{"user_id", "item_id"}
	if split.Protocol.Dated {
		header = append(header, "timestamp")
	}
	out := table.NewCSVWriter(file, header)
	for _, row := range split.Rows {
		cells := []table.Value{table.TextValue(strconv.Itoa(row.User)), table.TextValue(row.Item), table.NumberValue(float64(row.At.Unix()))}
		if err = out.Write(cells[:len(header)]); err != nil {
			break
		}
	}
	return errors.Join(err, out.Finish(), file.Close())
}

func (b *bench) scoreSplit(ctx context.Context, s *server, split published.Split) error {
	c, err := dial(ctx, s.host, nil)
	if err != nil {
		return err
	}
	defer c.close()

	metric, cases := split.Protocol.Metric, split.Sample(b.Cases, b.Seed)
	query := fmt.Sprint("limit=", metric.K)
	if split.Protocol.Repeats {
		query += "&repeat=always"
	}
	b.say(fmt.Sprint("asking for ", len(cases), " lists"))
	values := make([]float64, len(cases))
	for at, asked := range cases {
		var listed page
		if asked.Visit != nil {
			listed, err = c.visitorPage(query, asked.Visit)
		} else {
			listed, err = c.to("/users/", strconv.Itoa(asked.User), "/recommendations?", query).page()
		}
		if err != nil {
			return err
		}
		values[at] = metric.Score(listed.ids(), asked.Hidden)
	}
	b.scores = append(b.scores, meanOf(fmt.Sprintf("%s (%s), %s", split.Name, split.Protocol.Name, metric), values))
	return nil
}
