// What Plotly's and Dash's own scripts provide, as far as we use it.

interface Figure {
  data: { showlegend?: boolean; line?: { width?: number }; marker?: { size?: number } }[];
  layout: { xaxis: Axis; yaxis: Axis; margin?: Record<string, number>; legend?: object };
}

interface Axis {
  range: [number, number];
  title?: object;
  scaleanchor?: string;
}

declare const Plotly: {
  react(element: HTMLElement, data: Figure["data"], layout: Figure["layout"], config: object): void;
  purge(element: HTMLElement): void;
  toImage(figure: Figure, options: object): Promise<string>;
};

declare const dash_clientside: {
  set_props(id: string, properties: object): void;
};
