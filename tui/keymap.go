package tui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// keyGroup is a heading of the help with its rows.
type keyGroup struct {
	title string
	rows  []keyRow
}

// keyRow is a line of the help, with the keys that it stands for.
type keyRow struct {
	label, meaning string
	actions        actions
}

// actions maps keys, as Bubble Tea names them and parted by "|", to what they do.
type actions map[string]func(*model)

// keyTable holds every key. Both the help and [model.key] read it.
var keyTable = []keyGroup{
	{"Views", []keyRow{
		{"1-6 tab", "switch view; esc: overview", actions{
			"1":         func(m *model) { m.show(overview) },
			"2":         func(m *model) { m.show(planView) },
			"3":         func(m *model) { m.show(convergenceView) },
			"4":         func(m *model) { m.show(sensorsView) },
			"5":         func(m *model) { m.show(siteView) },
			"6":         func(m *model) { m.show(statusView) },
			"tab":       func(m *model) { m.show((m.view + 1) % views) },
			"shift+tab": func(m *model) { m.show((m.view + views - 1) % views) },
			"esc":       (*model).back,
			"ctrl+l":    func(m *model) { m.reply = tea.ClearScreen },
		}},
		{"↑ ↓", "scroll, or choose a source", actions{
			"up|k":   func(m *model) { m.move(-1) },
			"down|j": func(m *model) { m.move(1) },
			"pgup":   func(m *model) { m.move(-m.page()) },
			"pgdown": func(m *model) { m.move(m.page()) },
			"enter":  (*model).openSource,
		}},
		{"[ ]", "previous, next source", actions{
			"[": func(m *model) { m.choose(-1) },
			"]": func(m *model) { m.choose(1) },
		}},
		{"f", "freeze; measuring goes on", actions{"f": (*model).freeze}},
		{"? q", "help; quit with a summary", actions{
			"?|h|f1":     func(m *model) { m.help, m.scroll = !m.help, 0 },
			"q|Q|ctrl+c": func(m *model) { m.reply = tea.Quit },
		}},
	}},
	{"Estimate", []keyRow{
		{"c", "level: 95, 99, 99.9%", actions{"c": (*model).nextLevel}},
		{"g", "degrees, DMS or ECEF", actions{"g": (*model).nextCoordinates}},
		{"r", "restart the estimate", actions{"r": (*model).restart}},
		{"s", "save the report on show", actions{"s": (*model).save}},
	}},
	{"Replay", []keyRow{
		{"space", "pause or play", actions{" |p": steer((*model).pauseOrPlay)}},
		{".", "step one epoch", actions{".": steer(func(m *model, _ *Replay) { m.send(Command{Action: Step}) })}},
		{"< >", "slower, faster", actions{
			"<": steer(func(m *model, r *Replay) { m.send(Command{Action: SetSpeed, Speed: slower(r.Speed)}) }),
			">": steer(func(m *model, r *Replay) { m.send(Command{Action: SetSpeed, Speed: faster(r.Speed)}) }),
		}},
		{"← →", "seek back, forward", actions{
			"left":  steer(func(m *model, r *Replay) { m.seekBack(r, m.seekOrigin(r)-seekStep(r, m.frame.History)) }),
			"right": steer(func(m *model, r *Replay) { m.seek(m.seekOrigin(r) + seekStep(r, m.frame.History)) }),
		}},
		{"Home End", "seek to the start, the end", actions{
			"home": steer(func(m *model, r *Replay) { m.seekBack(r, 0) }),
			"end":  steer(func(m *model, _ *Replay) { m.seek(theEnd) }),
		}},
		{"t n N", "a time; next, prior event", actions{
			"t": steer((*model).askForTime),
			"n": steer(func(m *model, _ *Replay) { m.toEvent(NextEvent) }),
			"N": steer((*model).previousEvent),
		}},
	}},
	{"Drawings", []keyRow{
		{"+ - 0", "zoom in, out, to fit", actions{
			"+|=": func(m *model) { m.zoomBy(1) },
			"-|_": func(m *model) { m.zoomBy(-1) },
			"0":   func(m *model) { m.planZoom, m.chartZoom, m.siteZoom, m.closeUp = 0, 0, 0, false },
		}},
		{"z", "close-up of the region", actions{"z": func(m *model) { m.planZoom, m.closeUp = 0, !m.closeUp }}},
		{"v", "plan or side views", actions{"v": (*model).nextProjection}},
		{"a", "next axis in a small chart", actions{"a": func(m *model) { m.firstChart++ }}},
	}},
	{"Site", []keyRow{
		{"/", "search by name or state", actions{
			"/":                  (*model).beginSearch,
			typing + "enter":     func(m *model) { m.list.typing = false },
			typing + "esc":       (*model).endSearch,
			typing + "backspace": (*model).eraseFromSearch,
			typing + "ctrl+h":    (*model).eraseFromSearch,
			typing + "ctrl+u":    func(m *model) { m.search("") },
			typing + "up":        func(m *model) { m.choose(-1) },
			typing + "down":      func(m *model) { m.choose(1) },
			typing + "ctrl+c":    func(m *model) { m.reply = tea.Quit },
		}},
		{"o O", "next order, reverse it", actions{
			"o": func(m *model) { m.sortBy(m.list.order+1, false) },
			"O": func(m *model) { m.sortBy(m.list.order, !m.list.reversed) },
		}},
		{"l", "list, plan or both", actions{"l": (*model).nextSiteLayout}},
	}},
}

// typing marks the keys that act while a search is typed, when no others do.
const typing = "typing "

// actionOf returns what a key does, or nil.
func actionOf(key string, searching bool) func(*model) {
	if searching {
		key = typing + key
	}
	for _, group := range keyTable {
		for _, row := range group.rows {
			for keys, action := range row.actions {
				if slices.Contains(strings.Split(keys, "|"), key) {
					return action
				}
			}
		}
	}
	return nil
}
