// What Plotly's and Dash's own scripts provide, as far as we use it.

interface Figure {
  data: Trace[];
  layout: {
    xaxis: Axis;
    yaxis: Axis;
    margin?: Record<string, number>;
    legend?: { yref?: string };
    showlegend?: boolean;
    barmode?: string;
    width?: number;
    height?: number;
    font?: { family: string; size: number; color: string };
  };
}

interface Trace {
  type?: string;
  name?: string;
  x?: (number | string | null)[];
  y?: (number | string | null)[];
  mode?: string;
  text?: string[];
  textposition?: string[] | string;
  meta?: string;
  ids?: string[];
  /** Ours, not Plotly's: the path along which an edge is dragged. */
  track?: Trace;
  customdata?: number[];
  hoverinfo?: string;
  showlegend?: boolean;
  cliponaxis?: boolean;
  line?: { width?: number; color?: string; dash?: string; shape?: string };
  marker?: { size?: number; color?: string | string[]; symbol?: string; line?: { width: number } };
  fill?: string;
  fillcolor?: string;
  fillpattern?: { size: number; solidity: number; fgcolor: string; bgcolor: string };
  error_x?: Whiskers;
  error_y?: Whiskers;
  orientation?: string;
  width?: number;
  offset?: number;
}

interface Whiskers {
  array: number[];
  color: string;
  thickness?: number;
  width?: number;
}

interface Axis {
  range: [number, number];
  type?: string;
  tickvals?: unknown[];
  ticktext?: unknown[];
  title?: object;
  scaleanchor?: string;
  /** Set where the range is fitted to the curve, and so is held during a drag. */
  uirevision?: string;
}

declare const Plotly: {
  react(element: HTMLElement, data: Figure["data"], layout: Figure["layout"], config: object): void;
  purge(element: HTMLElement): void;
  toImage(figure: Figure, options: object): Promise<string>;
};

declare const dash_clientside: {
  set_props(id: string, properties: object): void;
};
