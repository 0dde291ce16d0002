// What Plotly's and Dash's own scripts provide, as far as we use it.

interface Figure {
  data: Trace[];
  layout: {
    xaxis: Axis;
    yaxis: Axis;
    margin?: Record<string, number>;
    legend?: { yref?: string };
    showlegend?: boolean;
  };
}

interface Trace {
  x?: (number | null)[];
  y?: (number | null)[];
  mode?: string;
  text?: string[];
  textposition?: string[];
  meta?: string;
  ids?: string[];
  customdata?: number[];
  hoverinfo?: string;
  showlegend?: boolean;
  line?: { width?: number };
  marker?: { size?: number };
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
