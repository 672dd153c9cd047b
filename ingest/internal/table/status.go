package table

import (
	"slices"
	"strings"

	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/wire"
)

// statusColumn may say that a row is no fix from satellites: in words that package fix
// knows, or by a code that goes with its heading.
type statusColumn struct {
	index int
	noFix []string
}

// noFixCodes has the codes for each heading. MAVLink, UBX and GSA agree that fix
// types 0 and 1 are no measurement; in ROS, a status of 0 is one.
var noFixCodes = func() map[string][]string {
	m := map[string][]string{}
	for headings, codes := range map[string]string{
		"fixtype gpsfixtype": "0 1",
		"fix gpsfix hasfix fixquality gpsquality valid isvalid":                                    "0 false no",
		"status statusstatus fixstatus gpsstatus":                                                  "-1 v",
		"type recordtype pointtype provider locationprovider src source locationsource sourcetype": "",
	} {
		for heading := range strings.FieldsSeq(headings) {
			m[heading] = strings.Fields(codes)
		}
	}
	return m
}()

func statusColumns(headings []string) (columns []statusColumn) {
	for i, heading := range headings {
		if codes, ok := noFixCodes[strings.Join(wire.Words(strings.TrimPrefix(heading, "field.")), "")]; ok {
			columns = append(columns, statusColumn{i, codes})
		}
	}
	return columns
}

// excludes reports whether a row of fixes says that it is none, and if so counts it.
func (x *fixReader) excludes(l *layout, cells [][]byte) bool {
	return slices.ContainsFunc(l.fixes.status, func(c statusColumn) bool {
		text := strings.ToLower(string(cellAt(cells, c.index)))
		if slices.Contains(c.noFix, text) {
			x.list.Ignore("no fix", "every row says that it is no fix; if that column means something else, give --columns ignore=HEADING")
			return true
		}
		return x.list.Excludes(text)
	})
}

// fromAndroid reports whether a row names one of Android's providers.
func (x *fixColumns) fromAndroid(cells [][]byte) bool {
	return slices.ContainsFunc(x.status, func(c statusColumn) bool { return fix.IsProvider(string(cellAt(cells, c.index))) })
}
