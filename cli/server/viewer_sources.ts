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
import builderJs from "../viewer/builder.js" with { type: "text" };
import chartsJs from "../viewer/charts.js" with { type: "text" };
import conditionsJs from "../viewer/conditions.js" with { type: "text" };
import controlsCss from "../viewer/controls.css" with { type: "text" };
import dashboardViewJs from "../viewer/dashboard_view.js" with { type: "text" };
import domJs from "../viewer/dom.js" with { type: "text" };
import editorJs from "../viewer/editor.js" with { type: "text" };
import frameCss from "../viewer/frame.css" with { type: "text" };
import gridJs from "../viewer/grid.js" with { type: "text" };
import iconSvg from "../viewer/icon.svg" with { type: "text" };
import mainJs from "../viewer/main.js" with { type: "text" };
import modelJs from "../viewer/model.js" with { type: "text" };
import picturesCss from "../viewer/pictures.css" with { type: "text" };
import queryViewJs from "../viewer/query_view.js" with { type: "text" };
import resultsJs from "../viewer/results.js" with { type: "text" };
import rowsCss from "../viewer/rows.css" with { type: "text" };
import schemaViewJs from "../viewer/schema_view.js" with { type: "text" };
import storeViewJs from "../viewer/store_view.js" with { type: "text" };
import tableViewJs from "../viewer/table_view.js" with { type: "text" };
import timelineViewJs from "../viewer/timeline_view.js" with { type: "text" };
import treeViewJs from "../viewer/tree_view.js" with { type: "text" };
import valuesJs from "../viewer/values.js" with { type: "text" };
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
  "builder.js": builderJs,
  "charts.js": chartsJs,
  "conditions.js": conditionsJs,
  "controls.css": controlsCss,
  "dashboard_view.js": dashboardViewJs,
  "dom.js": domJs,
  "editor.js": editorJs,
  "frame.css": frameCss,
  "grid.js": gridJs,
  "icon.svg": iconSvg,
  "main.js": mainJs,
  "model.js": modelJs,
  "pictures.css": picturesCss,
  "query_view.js": queryViewJs,
  "results.js": resultsJs,
  "rows.css": rowsCss,
  "schema_view.js": schemaViewJs,
  "store_view.js": storeViewJs,
  "table_view.js": tableViewJs,
  "timeline_view.js": timelineViewJs,
  "tree_view.js": treeViewJs,
  "values.js": valuesJs,
  "ziql.js": ziqlJs,
};
