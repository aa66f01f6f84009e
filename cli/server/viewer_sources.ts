// The viewer's files and the editor's packages, as text, so that they are part of every build.
import codemirrorAutocomplete from "@codemirror/autocomplete" with { type: "text" };
import codemirrorCommands from "@codemirror/commands" with { type: "text" };
import codemirrorLanguage from "@codemirror/language" with { type: "text" };
import codemirrorLint from "@codemirror/lint" with { type: "text" };
import codemirrorState from "@codemirror/state" with { type: "text" };
import codemirrorStreamparser from "@codemirror/streamparser" with { type: "text" };
import codemirrorView from "@codemirror/view" with { type: "text" };
import lezerCommon from "@lezer/common" with { type: "text" };
import lezerHighlight from "@lezer/highlight" with { type: "text" };
import marijnFindClusterBreak from "@marijn/find-cluster-break" with { type: "text" };
import crelt from "crelt" with { type: "text" };
import styleMod from "style-mod" with { type: "text" };
import w3cKeyname from "w3c-keyname" with { type: "text" };
import apiJs from "../viewer/api.js" with { type: "text" };
import builderJs from "../viewer/widgets/builder.js" with { type: "text" };
import chartsJs from "../viewer/widgets/charts.js" with { type: "text" };
import conditionsJs from "../viewer/widgets/conditions.js" with { type: "text" };
import controlsCss from "../viewer/styles/controls.css" with { type: "text" };
import dashboardViewJs from "../viewer/views/dashboard.js" with { type: "text" };
import domJs from "../viewer/dom.js" with { type: "text" };
import editorJs from "../viewer/widgets/editor.js" with { type: "text" };
import frameCss from "../viewer/styles/frame.css" with { type: "text" };
import gridJs from "../viewer/widgets/grid.js" with { type: "text" };
import iconSvg from "../viewer/icon.svg" with { type: "text" };
import mainJs from "../viewer/main.js" with { type: "text" };
import modelJs from "../viewer/model.js" with { type: "text" };
import picturesCss from "../viewer/styles/pictures.css" with { type: "text" };
import queryViewJs from "../viewer/views/query.js" with { type: "text" };
import resultsJs from "../viewer/widgets/results.js" with { type: "text" };
import rowsCss from "../viewer/styles/rows.css" with { type: "text" };
import schemaViewJs from "../viewer/views/schema.js" with { type: "text" };
import storeViewJs from "../viewer/views/store.js" with { type: "text" };
import tableViewJs from "../viewer/views/table.js" with { type: "text" };
import timelineViewJs from "../viewer/views/timeline.js" with { type: "text" };
import treeViewJs from "../viewer/views/tree.js" with { type: "text" };
import valuesJs from "../viewer/values.js" with { type: "text" };
import wordsJs from "../viewer/words.js" with { type: "text" };
import ziqlJs from "../viewer/ziql.js" with { type: "text" };
import indexHtml from "../viewer/index.html" with { type: "text" };

export const PAGE: string = indexHtml;

/** By the name that a script imports. */
export const PACKAGES: Readonly<Record<string, string>> = {
  "@codemirror/autocomplete": codemirrorAutocomplete,
  "@codemirror/commands": codemirrorCommands,
  "@codemirror/language": codemirrorLanguage,
  "@codemirror/lint": codemirrorLint,
  "@codemirror/state": codemirrorState,
  "@codemirror/streamparser": codemirrorStreamparser,
  "@codemirror/view": codemirrorView,
  "@lezer/common": lezerCommon,
  "@lezer/highlight": lezerHighlight,
  "@marijn/find-cluster-break": marijnFindClusterBreak,
  "crelt": crelt,
  "style-mod": styleMod,
  "w3c-keyname": w3cKeyname,
};

export const FILES: Readonly<Record<string, string>> = {
  "api.js": apiJs,
  "widgets/builder.js": builderJs,
  "widgets/charts.js": chartsJs,
  "widgets/conditions.js": conditionsJs,
  "styles/controls.css": controlsCss,
  "views/dashboard.js": dashboardViewJs,
  "dom.js": domJs,
  "widgets/editor.js": editorJs,
  "styles/frame.css": frameCss,
  "widgets/grid.js": gridJs,
  "icon.svg": iconSvg,
  "main.js": mainJs,
  "model.js": modelJs,
  "styles/pictures.css": picturesCss,
  "views/query.js": queryViewJs,
  "widgets/results.js": resultsJs,
  "styles/rows.css": rowsCss,
  "views/schema.js": schemaViewJs,
  "views/store.js": storeViewJs,
  "views/table.js": tableViewJs,
  "views/timeline.js": timelineViewJs,
  "views/tree.js": treeViewJs,
  "values.js": valuesJs,
  "words.js": wordsJs,
  "ziql.js": ziqlJs,
};
